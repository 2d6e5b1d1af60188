# SPDX-License-Identifier: GPL-2.0-only
obj-m += vfcal.o
vfcal-y := $(addprefix driver/,core.o control.o dvfs.o hwmon.o measure.o plan.o rail.o stock.o sysfs.o)

# Newer kernels let a driver refresh the energy model.
ccflags-y += $(shell grep -qsw em_dev_update_chip_binning $(objtree)/Module.symvers && \
	echo -DHAVE_EM_UPDATE)
