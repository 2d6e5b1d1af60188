# SPDX-License-Identifier: GPL-2.0-only
obj-m += vfcal.o
vfcal-y := $(addprefix driver/,core.o control.o dvfs.o hwmon.o measure.o plan.o rail.o sysfs.o)
