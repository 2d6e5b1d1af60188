// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/fit-report.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define MAX_OUTLIERS 10
#define RARE 0.001

static const struct figure {
	struct table_column column;
	enum measure measure;
	double (*of)(const struct error_stats *stats);
	double times;
} figures[] = {
	{ { "fmax_error_pct", 2 }, MEASURE_FMAX, error_stats_mean_abs, 100 },
	{ { "most_above_pct", 2 }, MEASURE_FMAX, error_stats_worst, 100 },
	{ { "given_away_pct", 2 }, MEASURE_SAFE, error_stats_mean_abs, 100 },
	{ { "delay_error_pct", 2 }, MEASURE_DELAY, error_stats_mean_abs, 100 },
	{ { "rms_mv", 2 }, MEASURE_VOLTAGE_V, error_stats_rms, 1000 },
	{ { "rms_c", 2 }, MEASURE_TEMPERATURE_C, error_stats_rms, 1 },
};

static double figure_of(const struct figure *figure, const struct error_stats *stats)
{
	return figure->times * figure->of(&stats[figure->measure]);
}

static bool is_corner(const struct axis *axis, double x, double nominal)
{
	return x == axis_low(axis) || x == axis_high(axis) || x == nominal;
}

static void print_points(enum format format, const struct profile *profile,
			 const struct validation *validation)
{
	struct table_column columns[2 + ARRAY_SIZE(figures)] = {
		{ "voltage_v", COLUMN_EXACT },
		{ "temperature_c", COLUMN_EXACT },
	};
	const struct grid *grid = &profile->grid;
	const struct figure *shown[ARRAY_SIZE(figures)];
	struct table_writer *writer;
	size_t n = 0;

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		shown[n] = &figures[i];
		columns[2 + n] = figures[i].column;
		n += format != FORMAT_TEXT || validation->all[figures[i].measure].n;
	}
	writer = table_open(stdout, format, columns, 2 + n);
	for (size_t point = 0; point < grid_size(grid); point++) {
		double voltage_v = grid_voltage_v(grid, point);
		double temperature_c = grid_temperature_c(grid, point);

		if (format == FORMAT_TEXT &&
		    !(is_corner(&grid->voltage_v, voltage_v, profile->nominal_v) &&
		      is_corner(&grid->temperature_c, temperature_c, profile->nominal_c)))
			continue;
		table_put_number(writer, voltage_v);
		table_put_number(writer, temperature_c);
		for (size_t i = 0; i < n; i++)
			table_put_number(writer, figure_of(shown[i], validation->points[point]));
	}
	table_close(writer);
}

static void print_lot(const struct lot *lot)
{
	const struct profile *profile = &lot->chips;
	size_t n_cells = grid_size(&profile->grid) * profile->n_chips, n_filled = 0, n_all = 0;

	printf("Lot         %zu chips, %zu voltages, %zu temperatures; nominal %g V, %g C\n",
	       profile->n_chips, profile->grid.voltage_v.n, profile->grid.temperature_c.n,
	       profile->nominal_v, profile->nominal_c);
	printf("Readings    %s%s%zu path rings, %zu TV sensors\n",
	       profile->logs[VALUE_FMAX] ? "Fmax, " : "",
	       profile->logs[VALUE_DELAY] ? "delay, " : "", profile->layout.n_paths,
	       profile->layout.n_sensors);
	for (size_t value = 0; value < layout_size(&profile->layout); value++) {
		if (value >= VALUE_FIRST_RING && !profile->logs[value])
			printf("            %s is too sparse to use\n",
			       layout_name(&profile->layout, value).text);
		n_all += profile->logs[value] ? n_cells : 0;
		for (size_t i = 0; lot->filled[value] && i < n_cells; i++)
			n_filled += lot->filled[value][i];
	}
	if (n_filled)
		printf("Holes       %zu of %zu readings are estimated\n", n_filled, n_all);
	if (lot->n_too_slow)
		printf("            %zu of them fall on the slowest chips, and count as bounds\n",
		       lot->n_too_slow);
	if (lot->n_repeats)
		printf("Repeats     %zu more chips have the readings of these, and are left out\n",
		       lot->n_repeats);
	if (lot->moved)
		puts("Conditions  are measured ones; each reading was moved to its set point");
}

static void print_range(const struct profile *profile)
{
	const struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;
	const enum support *support = profile->support[VALUE_FMAX] ?: profile->support[VALUE_DELAY];

	printf("Range       holds from %g to %g V and from %g to %g C\n", axis_low(v), axis_high(v),
	       axis_low(t), axis_high(t));
	for (size_t i = 0; support && i < t->n; i++, support += v->n) {
		size_t first = 0, end = v->n;

		while (first < end && support[first] == SUPPORT_EXTRAPOLATED)
			first++;
		while (end > first && support[end - 1] == SUPPORT_EXTRAPOLATED)
			end--;
		if (first == end)
			printf("            but not at %g C\n", t->at[i]);
		else if (end - first < v->n)
			printf("            but at %g C only from %g to %g V\n", t->at[i],
			       v->at[first], v->at[end - 1]);
	}
}

static void print_errors(const struct validation *validation)
{
	const struct error_stats *all = validation->all;

	if (all[MEASURE_FMAX].n)
		printf("Fmax        mean error %.2f %% with a nominal Fmax\n",
		       100 * error_stats_mean_abs(&all[MEASURE_FMAX]));
	if (all[MEASURE_FMAX_UNANCHORED].n)
		printf("            mean error %.2f %% from rings alone\n",
		       100 * error_stats_mean_abs(&all[MEASURE_FMAX_UNANCHORED]));
	if (all[MEASURE_SAFE].n)
		printf("Guard band  gives away %.2f %% of Fmax on average\n",
		       100 * error_stats_mean_abs(&all[MEASURE_SAFE]));
	if (all[MEASURE_DELAY].n)
		printf("Delay       mean error %.2f %% before a chip's own log refines it\n",
		       100 * error_stats_mean_abs(&all[MEASURE_DELAY]));
	if (all[MEASURE_VOLTAGE_V].n || validation->n_unlocated)
		printf("TV sensors  rms %.1f mV and %.1f C; no answer in %zu of %.0f trials\n",
		       1000 * error_stats_rms(&all[MEASURE_VOLTAGE_V]),
		       error_stats_rms(&all[MEASURE_TEMPERATURE_C]), validation->n_unlocated,
		       all[MEASURE_VOLTAGE_V].n + (double)validation->n_unlocated);
}

static void print_confidence(const struct profile *profile, const struct validation *validation)
{
	size_t n = profile->n_chips, n_unsafe = 0;

	if (!validation->all[MEASURE_SAFE].n) {
		printf("Confidence  %zu chips can miss a kind as common as %.1f %% (at 95 %%)\n", n,
		       100 * failure_bound(0, n));
		return;
	}
	for (size_t chip = 0; chip < n; chip++)
		n_unsafe += validation->chips[chip].unsafe > 0;
	printf("Confidence  the safe frequency held at every point on %zu of %zu chips.\n",
	       n - n_unsafe, n);
	printf("            That shows, at 95 %%, that it fails on under %.2g %% of chips.\n",
	       100 * failure_bound(n_unsafe, n));
	if (failure_bound(n_unsafe, n) > RARE)
		printf("            It cannot show %g %%: that takes %zu chips with no failure.\n",
		       100 * RARE, chips_to_show(RARE));
}

static void print_outlier(const struct lot *lot, const struct chip_review *review, size_t chip,
			  const char *label)
{
	struct message line;

	if (review->unsafe > 0)
		message_set(&line, "%s: slower than its safe frequency, by up to %.1f %%",
			    lot->names[chip], 100 * review->unsafe);
	else
		message_set(&line, "%s: %s the lot; most of all %s at %g V, %g C, by %.1f %%",
			    lot->names[chip],
			    review->lot_match == OUTSIDE_THE_LOT ? "far outside" : "unlike",
			    layout_name(&lot->chips.layout, review->residual.value).text,
			    review->residual.voltage_v, review->residual.temperature_c,
			    100 * expm1(review->residual_size));
	printf("%-12s%s\n", label, line.text);
}

/* The gravest come first. */
static void print_outliers(const struct lot *lot, const struct validation *validation)
{
	size_t n = 0;

	for (int grade = OUTSIDE_THE_LOT; grade > LIKE_THE_LOT; grade--) {
		for (size_t chip = 0; chip < lot->chips.n_chips; chip++) {
			const struct chip_review *review = &validation->chips[chip];

			if ((review->unsafe > 0 ? OUTSIDE_THE_LOT : (int)review->lot_match) !=
			    grade)
				continue;
			if (n++ < MAX_OUTLIERS)
				print_outlier(lot, review, chip, n == 1 ? "Outliers" : "");
		}
	}
	if (n > MAX_OUTLIERS)
		printf("            and %zu more\n", n - MAX_OUTLIERS);
	puts(n ? "            They stay in the profile; --exclude leaves one out." :
		 "Outliers    none");
}

/* Their Fmax is known only at the OPPs, so errors at the grid's points would mean nothing. */
static void print_tuned(const struct lot *lot)
{
	const struct profile *profile = &lot->chips;

	printf("Lot         %zu tuned boards; rings on each: %zu\n", profile->n_chips,
	       layout_size(&profile->layout) - VALUE_FIRST_RING);
	printf("Range       holds from %g to %g MHz, at %g C give or take %.1f\n",
	       profile->tuned.low_mhz, profile->tuned.high_mhz, profile->nominal_c,
	       profile->tuned.spread_c);
	puts("            Workloads miss what a tester finds, so it gives no safe frequency.");
}

void fit_report(const struct cli *cli, const struct lot *lot, const struct validation *validation)
{
	const struct profile *profile = &lot->chips;

	if (cli_format(cli) != FORMAT_TEXT) {
		print_points(cli_format(cli), profile, validation);
		return;
	}
	if (profile_is_tuned(profile)) {
		print_tuned(lot);
	} else {
		print_lot(lot);
		print_range(profile);
		printf("\nCross-validated on chips left out of the fit, in %zu folds:\n\n",
		       validation->n_folds);
		print_points(FORMAT_TEXT, profile, validation);
		putchar('\n');
		print_errors(validation);
	}
	print_confidence(profile, validation);
	print_outliers(lot, validation);
	fit_advise(lot);
}
