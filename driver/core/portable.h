/* SPDX-License-Identifier: GPL-2.0-only */
/* The driver's plain C needs these few headers, in the kernel and in the tools. */
#ifndef VFCAL_DRIVER_CORE_PORTABLE_H
#define VFCAL_DRIVER_CORE_PORTABLE_H

#ifdef __KERNEL__
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/limits.h>
#include <linux/string.h>
#include <linux/types.h>
#else
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#endif

static inline int vfcal_min(int a, int b)
{
	return a < b ? a : b;
}

static inline int vfcal_max(int a, int b)
{
	return a > b ? a : b;
}

#endif
