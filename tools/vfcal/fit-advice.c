// SPDX-License-Identifier: GPL-2.0-only
/* The end of the report of 'vfcal fit' says whether the lot can steer, and what to measure next. */
#include <math.h>

#include "model/fmax/guard-band.h"
#include "model/fmax/steering.h"
#include "vfcal/fit-report.h"

/* A gap in the grid that costs less of Fmax than this is not worth the tester's time. */
#define WORTH_MEASURING 0.005

static void advise(const char **label, const struct message *line)
{
	printf("%-12s%s\n", *label, line->text);
	*label = "";
}

static void advise_chips(const char **label, const struct profile *profile)
{
	double wider = guard_small_lot_factor(GUARD_SIGMAS, profile->n_lot);
	struct message line;

	if (profile->n_lot >= PROFILE_MAX_STAND_INS)
		return;
	message_set(&line, "more chips: the guard band is at least %.0f %% wider than with %d",
		    ceil(100 * (wider - 1)), PROFILE_MAX_STAND_INS);
	advise(label, &line);
}

static void advise_corners(const char **label, const struct lot *lot)
{
	const struct axis *v = &lot->chips.grid.voltage_v, *t = &lot->chips.grid.temperature_c;
	struct message line;

	for (size_t i = 0; i < t->n; i++) {
		struct voltage_range range = profile_range(&lot->chips, VALUE_FMAX, t->at[i],
							   t->at[i]);

		if (range.low_v > range.high_v)
			message_set(&line, "Fmax at %g C", t->at[i]);
		else if (range.low_v > axis_low(v))
			message_set(&line, "Fmax below %g V at %g C%s", range.low_v, t->at[i],
				    lot->n_too_slow ? ", with a search that goes lower" : "");
		else if (range.high_v < axis_high(v))
			message_set(&line, "Fmax above %g V at %g C", range.high_v, t->at[i]);
		else
			continue;
		advise(label, &line);
	}
}

/* Point @i of the axis, with its midpoints counted in. */
static double half_step(const struct axis *axis, size_t i)
{
	return (axis->at[i / 2] + axis->at[(i + 1) / 2]) / 2;
}

/* The place in the range at which the doubt is largest. */
static void advise_gap(const char **label, const struct profile *profile)
{
	const struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;
	double most = WORTH_MEASURING;
	struct message line = {};

	for (size_t i = 0; i < 2 * t->n - 1; i++) {
		for (size_t k = 0; k < 2 * v->n - 1; k++) {
			double at_v = half_step(v, k), at_c = half_step(t, i);
			double doubt = profile_doubt(profile, VALUE_FMAX, at_v, at_c);

			if (doubt <= most || !profile_covers(profile, VALUE_FMAX, at_v, at_c))
				continue;
			most = doubt;
			message_set(&line, "at %g V and %g C, where the lot may be off by %.1f %%",
				    at_v, at_c, 100 * doubt);
		}
	}
	if (line.text[0])
		advise(label, &line);
}

static void print_verdict(const struct profile *profile)
{
	const struct layout *layout = &profile->layout;
	struct message why;

	if (steering_check_lot(profile, &why))
		printf("Boards      it cannot steer one: %s\n", why.text);
	else if (profile_is_tuned(profile))
		puts("Boards      it can steer one that has the same rings, if that is new");
	else if (!layout->n_paths && !profile->logs[VALUE_DELAY])
		puts("Boards      with no path ring, it can steer only one that has a self-test");
	else if (profile->grid.temperature_c.n < 2)
		puts("Boards      it cannot steer one: measure it cold and hot too");
	else
		puts("Boards      it can steer one; outside its range, voltages stay at stock");
}

void fit_advise(const struct lot *lot)
{
	const char *label = "Measure";

	print_verdict(&lot->chips);
	advise_chips(&label, &lot->chips);
	if (lot->chips.logs[VALUE_FMAX] && !profile_is_tuned(&lot->chips)) {
		advise_corners(&label, lot);
		advise_gap(&label, &lot->chips);
	}
	if (*label)
		printf("%-12snothing more\n", label);
}
