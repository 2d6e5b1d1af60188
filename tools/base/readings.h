/* SPDX-License-Identifier: GPL-2.0-only */
/* A file of readings in memory: a lot, field data, or an emulated chip. */
#ifndef VFCAL_BASE_READINGS_H
#define VFCAL_BASE_READINGS_H

#include "base/diag.h"
#include "base/layout.h"

#define READINGS_MAX_ROWS 20000000

struct reading {
	char *chip;
	size_t line;
	double voltage_v, temperature_c, age_years;
	double values[]; /* as the layout says */
};

struct readings {
	char *file;
	struct layout layout;
	size_t n;
	struct reading **rows; /* in the file's order */
};

/* Each column in @required must be there; voltage and temperature are needed in every row. */
int readings_load(struct readings *readings, const char *path, const char *const *required,
		  struct diag *diag);
void readings_free(struct readings *readings);

/*
 * The rows sorted by chip, age, temperature and voltage, in an array for the caller to free.
 * Two rows for one point are an error.
 */
int readings_sort(const struct readings *readings, struct reading ***sorted, struct diag *diag);

/* How many of the @n sorted rows belong to the first row's chip. */
size_t readings_chip_run(struct reading *const *sorted, size_t n);

/* The distinct values of the member at @offset, rising, in an array for the caller to free. */
size_t readings_axis(const struct readings *readings, size_t offset, double **axis);

#endif
