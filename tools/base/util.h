/* SPDX-License-Identifier: GPL-2.0-only */
/* Every layer uses these helpers for allocating memory and sorting numbers. */
#ifndef VFCAL_BASE_UTIL_H
#define VFCAL_BASE_UTIL_H

#include <stddef.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#endif

/* These end the program when memory runs out; the lease covers a dead daemon. */
_Noreturn void out_of_memory(void);
void *xcalloc(size_t n, size_t size) __attribute__((returns_nonnull));
void *xreallocarray(void *old, size_t n, size_t size) __attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));
char *xasprintf(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* Make room for element @n of an array that grows only through this call. */
void *xgrow(void *array, size_t n, size_t size) __attribute__((returns_nonnull));

/* Sort @values, drop repeats, and return how many are left. */
size_t sort_unique(double *values, size_t n);

/* Reorders @values. */
double median(double *values, size_t n);

#endif
