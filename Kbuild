# SPDX-License-Identifier: GPL-2.0-only
obj-m += vfcal.o
vfcal-y := $(patsubst $(src)/%.c,%.o,$(wildcard $(src)/driver/*.c $(src)/driver/*/*.c))

# The tracing macros include trace.h again, by its name alone.
ccflags-y += -I$(src)/driver/core

# Newer kernels let a driver refresh the energy model.
ccflags-y += $(shell grep -qsw em_dev_update_chip_binning $(objtree)/Module.symvers && \
	echo -DHAVE_EM_UPDATE)
