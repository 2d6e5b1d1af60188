/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A reading is what one chip measured at one voltage and temperature. These functions sort and
 * group readings in memory; io/readings-file.h loads them.
 */
#ifndef VFCAL_BASE_READINGS_H
#define VFCAL_BASE_READINGS_H

#include <stdbool.h>

#include "base/layout.h"
#include "base/message.h"

#define READINGS_MAX_ROWS 20000000

struct reading {
	char *chip;
	size_t line;
	double voltage_v, temperature_c, age_years;
	double time_s; /* in a log only */
	double fmax_above_mhz, fmax_below_mhz; /* bounds on Fmax, where it is NAN; 0 for none */
	bool searched; /* voltage_v is the result of a Vmin search, at the frequency in Fmax */
	bool tuned; /* by a board's own workloads, which miss some of what a tester finds */
	bool shmoo; /* the bound is one point of a shmoo, and not the end of a search */
	double values[]; /* as the layout says */
};

struct readings {
	char *file;
	struct layout layout;
	size_t n;
	struct reading **rows; /* in the file's order */
};

/* Add a zeroed row of @chip, with room for the layout's values. */
struct reading *readings_add(struct readings *readings, const char *chip);
void readings_free(struct readings *readings);

/* Sort by chip, age, temperature and voltage. */
void readings_order(struct reading **rows, size_t n);

/* The rows in that order, in an array for the caller to free. A repeated point is an error. */
int readings_sort(const struct readings *readings, struct reading ***sorted, struct message *msg);

/* How many of the @n sorted rows belong to the first row's chip. */
size_t readings_chip_run(struct reading *const *sorted, size_t n);

/* The distinct values of the member at @offset, rising, in an array for the caller to free. */
size_t readings_axis(const struct readings *readings, size_t offset, double **axis);

#endif
