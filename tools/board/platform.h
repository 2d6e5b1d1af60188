/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Read what the kernel says of the machine: its identity, OPPs and clock. Each @root is empty, or a
 * folder that stands for "/".
 */
#ifndef VFCAL_BOARD_PLATFORM_H
#define VFCAL_BOARD_PLATFORM_H

#include <glob.h>
#include <sched.h>

#include "model/domain.h"

#define PLATFORM_TREE "/sys/firmware/devicetree/base"
#define MACHINE_BOOTED_TREE "/sys/firmware/fdt"

/* As glob(), with @directory taken literally. Call globfree() whatever is found. */
size_t platform_glob(glob_t *found, const char *directory, const char *pattern);

/* Whether the device tree has a monitor or a domain for vfcal.ko, driven or not. */
bool platform_has_node(const char *root);

/* The SoC's serial number, or else a digest of the installation's id. */
void platform_id(const char *root, char *id, size_t size);
/* Give a named @domain that has no fuses the id under which its history is kept. */
void platform_name_chip(const char *root, struct domain *domain);

/* Fill in the OPPs of @cpu, if debugfs shows their voltages. */
void platform_opps(const char *root, int cpu, struct domain *domain);
/* The first CPU of the cpufreq policy that @cpu belongs to, or -errno. */
int platform_policy_cpu(const char *root, int cpu);
/* From a list such as "0-3,6", or "0 1". Returns -EINVAL for an empty one too. */
int platform_parse_cpus(const char *list, cpu_set_t *cpus);
/* How often the clock of @cpu, or with -1 of any, has changed; 0 if it is not known. */
unsigned long platform_clock_changes(const char *root, int cpu);
/* 0 if it is not known. */
int platform_clock_khz(const char *root, int cpu);

#endif
