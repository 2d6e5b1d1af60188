// SPDX-License-Identifier: GPL-2.0-only
#include "model/profile/repeats.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "model/math/vector.h"

/*
 * The rms gap between two measurements of one chip, as a share of the lot's spread. Up to the
 * second it must also look like noise, since two chips differ smoothly from point to point.
 */
#define SAME_SHARE 0.01
#define NOISY_SHARE 0.05
/* The squared steps of white noise sum to twice its squares. */
#define ROUGHNESS 1.3
/* With fewer readings, two chips may be that close by chance, or even equal. */
#define LEAST_CLOSE_READINGS 12
#define LEAST_EQUAL_READINGS 4
/* Copies have nearly the same mean, so each chip is compared only with so many near it in that. */
#define WINDOW 64

static bool counts(const struct profile *chips, size_t value, size_t point)
{
	return value != VALUE_STEP && chips->logs[value] &&
	       chips->support[value][point] == SUPPORT_MEASURED;
}

struct lot_spread {
	double n_readings, sd;
};

/* @levels gets the sum of each chip's speeds. */
static struct lot_spread measure_spread(const struct profile *chips, double *levels)
{
	size_t n = chips->n_chips;
	struct lot_spread spread = {};

	for (size_t value = 0; value < MAX_VALUES; value++) {
		for (size_t point = 0; point < grid_size(&chips->grid); point++) {
			const double *logs;

			if (!counts(chips, value, point))
				continue;
			logs = chips->logs[value] + point * n;
			vector_add(levels, speed_sign(value), logs, n);
			spread.sd += sqrt(fmax(0, pow(vector_rms(logs, n), 2) -
							  pow(chips->mean_logs[value][point], 2)));
			spread.n_readings++;
		}
	}
	spread.sd /= spread.n_readings;
	return spread;
}

static bool are_copies(const struct lot *lot, const struct lot_spread *spread, size_t a, size_t b)
{
	double most = pow(NOISY_SHARE * spread->sd, 2), squares = 0, steps = 0, last = 0, n = 0;
	const struct profile *chips = &lot->chips;

	for (size_t value = 0; value < layout_size(&chips->layout); value++) {
		for (size_t point = 0; point < grid_size(&chips->grid); point++) {
			const double *logs;
			double gap;

			if (!counts(chips, value, point) || !lot_was_read(lot, value, point, a) ||
			    !lot_was_read(lot, value, point, b))
				continue;
			logs = chips->logs[value] + point * chips->n_chips;
			gap = logs[a] - logs[b];
			squares += gap * gap;
			steps += n++ ? pow(gap - last, 2) : 0;
			last = gap;
			if (squares > most * spread->n_readings)
				return false;
		}
	}
	if (n < LEAST_CLOSE_READINGS)
		return n >= LEAST_EQUAL_READINGS && !squares;
	return squares <= n * pow(SAME_SHARE * spread->sd, 2) ||
	       (squares <= n * most && steps > ROUGHNESS * squares);
}

size_t repeats_find(const struct lot *lot, bool *keep)
{
	size_t n = lot->chips.n_chips, n_kept = 0, *order = xcalloc(n, sizeof(size_t));
	double *levels = xcalloc(n, sizeof(double));
	struct lot_spread spread = measure_spread(&lot->chips, levels);

	/* The chips that are kept gather at the front of the order. */
	gsl_sort_index(order, levels, 1, n);
	for (size_t i = 0; i < n; i++) {
		size_t chip = order[i];

		keep[chip] = true;
		for (size_t back = 1; keep[chip] && back <= n_kept && back <= WINDOW; back++)
			keep[chip] = !are_copies(lot, &spread, chip, order[n_kept - back]);
		if (keep[chip])
			order[n_kept++] = chip;
	}
	free(levels);
	free(order);
	return n - n_kept;
}
