// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/aging/view.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/aging/chart.h"
#include "vfcal/input.h"

#define PS_DECIMALS 1
#define PCT_DECIMALS 3
#define N_FORECAST_COLUMNS 3

static const struct table_column row_columns[] = {
	{ "chip", COLUMN_TEXT }, { "time", COLUMN_TEXT },	  { "voltage_v", 4 },
	{ "temperature_c", 2 },	 { "corrected_ps", PS_DECIMALS }, { "aging_ps", PS_DECIMALS },
	{ "flag", COLUMN_TEXT }, { "outvoted", COLUMN_TEXT },	  { "raw_ps", PS_DECIMALS },
	{ "wear_mv", 1 },
};

static const struct table_column summary_columns[] = {
	{ "chip", COLUMN_TEXT },
	{ "aging_ps", PS_DECIMALS },
	{ "low_ps", PS_DECIMALS },
	{ "high_ps", PS_DECIMALS },
	{ "verdict", COLUMN_TEXT },
	{ "readings", 0 },
	{ "jump_ps", PS_DECIMALS },
	{ "jump_time", COLUMN_TEXT },
	{ "finding", COLUMN_TEXT },
	{ "aging_pct", PCT_DECIMALS },
	{ "low_pct", PCT_DECIMALS },
	{ "high_pct", PCT_DECIMALS },
	{ "wear_pct", PCT_DECIMALS },
	{ "exponent", 2 },
	{ "days", 0 },
	{ "runs_out", COLUMN_TEXT },
	{ "earliest", COLUMN_TEXT },
	{ "latest", COLUMN_TEXT },
};

/* As the log gave it: a date, or a number in its own unit. */
static void put_time(const struct aging_view *view, double time_s)
{
	if (view->unit_s)
		table_put_number(view->writer, time_s / view->unit_s);
	else
		table_put_time(view->writer, round(time_s));
}

static void put_outvoted(struct table_writer *writer, const struct layout *layout,
			 unsigned int outvoted)
{
	char text[MAX_SENSORS * 8] = "", *end = text;

	for (size_t i = 0; i < layout->n_sensors; i++)
		if (outvoted >> i & 1)
			end += sprintf(end, "%stv%u", end == text ? "" : " ", layout->sensor_id[i]);
	table_put_text(writer, outvoted ? text : NULL);
}

void aging_view_put_row(const struct aging_view *view, const char *chip, double time_s,
			const struct aging_row *row, const struct layout *layout, double wear_v)
{
	static const char *const flags[] = {
		[AGING_NO_DELAY] = "no-delay",	       [AGING_NO_CONDITIONS] = "no-conditions",
		[AGING_OUT_OF_RANGE] = "out-of-range", [AGING_NO_REFERENCE] = "no-reference",
		[AGING_OUTLIER] = "outlier",	       [AGING_NO_TIME] = "no-time",
		[AGING_NOT_ASKED] = "outside-period",
	};
	struct table_writer *writer = view->writer;

	table_put_text(writer, chip);
	put_time(view, time_s);
	table_put_number(writer, row->voltage_v);
	table_put_number(writer, row->temperature_c);
	table_put_number(writer, row->corrected_ps);
	table_put_number(writer, row->aging_ps);
	table_put_text(writer, flags[row->use] ?: row->mended ? "mended-time" : NULL);
	put_outvoted(writer, layout, row->outvoted);
	table_put_number(writer, row->raw_ps);
	table_put_number(writer, 1e3 * wear_v);
}

/* Rounded outward, but never across zero, so that the verdict and the printed interval agree. */
static void put_interval(struct table_writer *writer, struct trend_range range, double times,
			 int decimals)
{
	double scale = pow(10, decimals), low = floor(range.low * times * scale);

	table_put_number(writer, range.best * times);
	table_put_number(writer, (range.low > 0 ? fmax(low, 1) : low) / scale);
	table_put_number(writer, ceil(range.high * times * scale) / scale);
}

/* A forecast is not good to ten digits. The earliest time is never rounded up. */
static void put_forecast(const struct aging_view *view, struct trend_range times_s)
{
	double grain_s = view->unit_s / 100 ?: SECONDS_PER_DAY;

	put_time(view, floor(times_s.best / grain_s) * grain_s);
	put_time(view, floor(times_s.low / grain_s) * grain_s);
	put_time(view, floor(times_s.high / grain_s) * grain_s);
}

static void put_summary(const struct aging_view *view, const char *chip, const struct aging *aging)
{
	static const char *const findings[] = {
		[AGING_TOO_LITTLE_DATA] = "too-little-data",
		[AGING_NONE_FOUND] = "none-found",
		[AGING_BY_JUMP] = "jump",
		[AGING_BY_WEAR] = "wear",
	};
	struct aging_jump jump = aging_largest_jump(aging);
	struct trend_range now_ps = aging_now_ps(aging);
	struct table_writer *writer = view->writer;

	table_put_text(writer, chip);
	put_interval(writer, now_ps, 1, PS_DECIMALS);
	table_put_text(writer, aging->trend.aging ? "aging" : "undetected");
	table_put_number(writer, (double)(aging->by_lot ? aging->n_used : aging->n));
	table_put_number(writer, jump.size_ps);
	put_time(view, jump.time_s);
	table_put_text(writer, findings[aging_finding(aging)]);
	put_interval(writer, now_ps, aging_pct(aging, 1), PCT_DECIMALS);
	table_put_number(writer, aging_pct(aging, aging_gradual_ps(aging)));
	table_put_number(writer, aging_exponent(aging));
	table_put_number(writer, aging_span_s(aging) / SECONDS_PER_DAY);
	if (!isnan(view->margin_ps))
		put_forecast(view, aging_forecast_s(aging, view->margin_ps));
}

void aging_view_open(struct aging_view *view, const struct cli *cli, size_t n_chips, double unit_s)
{
	double margin_ps = cli_number(cli, "margin-ps", NAN);
	size_t n_columns = ARRAY_SIZE(summary_columns) -
			   (isnan(margin_ps) ? N_FORECAST_COLUMNS : 0);

	*view = (struct aging_view){ cli, margin_ps, cli_given(cli, "summary") || !isnan(margin_ps),
				     unit_s };
	view->writer = view->summary ? cli_table(cli, summary_columns, n_columns) :
				       cli_table(cli, row_columns, ARRAY_SIZE(row_columns));
	if (cli_given(cli, "plot"))
		view->plot = aging_chart_new(n_chips);
}

static void keep_notes(struct aging_view *view, const char *chip, const struct aging *aging,
		       const struct chip_log *log)
{
	struct aging_notes notes;

	aging_notes_find(&notes, aging, log, view->margin_ps);
	if (!notes.n || view->n_noted++ >= AGING_VIEW_NOTED_CHIPS)
		return;
	for (size_t i = 0; i < notes.n; i++) {
		view->notes = xgrow(view->notes, view->n_notes, sizeof(char *));
		view->notes[view->n_notes++] = xasprintf("%s: %s", chip, notes.lines[i].text);
	}
}

void aging_view_add(struct aging_view *view, const char *chip, const struct aging *aging,
		    const struct chip_log *log)
{
	if (view->summary)
		put_summary(view, chip, aging);
	if (view->plot && view->n_chips < AGING_CHART_MAX_CHIPS)
		aging_chart_add(view->plot, chip, aging, view->margin_ps);
	view->n_chips++;
	view->n_partly_used += log && aging->n_used < aging->n;
	view->n_unanchored += aging->unanchored;
	keep_notes(view, chip, aging, log);
}

static void warn(const struct aging_view *view)
{
	for (size_t i = 0; i < view->n_notes; i++)
		input_warn("%s", view->notes[i]);
	if (view->n_noted > AGING_VIEW_NOTED_CHIPS)
		input_warn("and the like for %zu more chips",
			   view->n_noted - AGING_VIEW_NOTED_CHIPS);
	if (view->n_partly_used)
		input_warn("%zu of %zu chips with readings left out; the rows' flags say why",
			   view->n_partly_used, view->n_chips);
	if (view->n_unanchored)
		input_warn(
			"%zu of %zu chips with no known conditions; their first reading is taken as nominal",
			view->n_unanchored, view->n_chips);
}

int aging_view_close(struct aging_view *view, int err, struct message *msg)
{
	table_close(view->writer);
	if (!err)
		warn(view);
	for (size_t i = 0; i < view->n_notes; i++)
		free(view->notes[i]);
	free(view->notes);
	if (!err && view->plot)
		err = plot_save(view->plot, cli_text(view->cli, "plot", NULL), msg);
	plot_free(view->plot);
	return err;
}
