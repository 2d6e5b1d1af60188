# SPDX-License-Identifier: GPL-2.0-only
obj-m += vfcal.o
vfcal-y := $(patsubst $(src)/%.c,%.o,$(wildcard $(src)/driver/*.c $(src)/driver/*/*.c))
vfcal-y := $(filter-out $(if $(CONFIG_I2C),,%/i2c-bridge.o),$(vfcal-y))

# The tracing macros include trace.h again, by its name alone.
ccflags-y += -I$(src)/driver/core

# Newer kernels let a driver refresh the energy model.
ccflags-y += $(shell grep -qsw em_dev_update_chip_binning $(objtree)/Module.symvers && \
	echo -DHAVE_EM_UPDATE)
# Older ones have another name for an I2C driver's probe.
ccflags-y += $(shell grep -qsw probe_new $(srctree)/include/linux/i2c.h && echo -DHAVE_I2C_PROBE_NEW)
