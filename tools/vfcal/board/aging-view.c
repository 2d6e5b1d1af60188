// SPDX-License-Identifier: GPL-2.0-only
/* Show a board's aging as rows, as a summary or as a chart. */
#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/board/aging.h"
#include "vfcal/input.h"

static const struct table_column row_columns[] = {
	{ "chip", COLUMN_TEXT }, { "time", COLUMN_TEXT }, { "voltage_v", 4 },
	{ "temperature_c", 1 },	 { "corrected_ps", 1 },	  { "aging_ps", 1 },
	{ "raw_ps", 1 },	 { "wear_mv", 1 },
};

#define N_FORECAST_COLUMNS 3

static const struct table_column summary_columns[] = {
	{ "chip", COLUMN_TEXT },
	{ "aging_ps", 1 },
	{ "low_ps", 1 },
	{ "high_ps", 1 },
	{ "verdict", COLUMN_TEXT },
	{ "aging_pct", 3 },
	{ "low_pct", 3 },
	{ "high_pct", 3 },
	{ "readings", 0 },
	{ "days", 0 },
	{ "runs_out", COLUMN_TEXT },
	{ "earliest", COLUMN_TEXT },
	{ "latest", COLUMN_TEXT },
};

/* As the log gave it: a date, or a number in its own unit. */
static void put_time(const struct aging_view *view, double time_s)
{
	if (view->time_unit_s)
		table_put_number(view->writer, time_s / view->time_unit_s);
	else
		table_put_time(view->writer, round(time_s));
}

static void put_rows(const struct aging_view *view, const struct board_aging *aging)
{
	struct table_writer *writer = view->writer;

	for (const struct record *record = aging->records; record < aging->records + aging->n;
	     record++) {
		table_put_text(writer, aging->chip);
		put_time(view, record->time_s);
		table_put_number(writer, record->voltage_v);
		table_put_number(writer, record->temperature_c);
		table_put_number(writer, record->corrected_ps);
		table_put_number(writer, record->aging_ps);
		table_put_number(writer, record->raw_ps);
		table_put_number(writer, 1e3 * record->wear_v);
	}
}

static void put_summary(const struct aging_view *view, const struct board_aging *aging)
{
	struct table_writer *writer = view->writer;
	struct trend_range times;
	const double figures_ps[] = { aging->aging_ps, aging->low_ps, aging->high_ps };

	table_put_text(writer, aging->chip);
	for (size_t i = 0; i < ARRAY_SIZE(figures_ps); i++)
		table_put_number(writer, figures_ps[i]);
	table_put_text(writer, aging->verdict);
	for (size_t i = 0; i < ARRAY_SIZE(figures_ps); i++)
		table_put_number(writer, 100 * figures_ps[i] / aging->start_ps);
	table_put_number(writer, (double)aging->n);
	table_put_number(writer,
			 aging->n ? aging->records[aging->n - 1].watched_s / SECONDS_PER_DAY : 0);
	if (isnan(view->margin_ps))
		return;
	times = board_aging_forecast(aging, view->margin_ps);
	put_time(view, times.best);
	put_time(view, times.low);
	put_time(view, times.high);
}

/* The member at @offset of each record, times @scale, for the caller to free. */
static double *series(const struct board_aging *aging, size_t offset, double scale)
{
	double *values = xcalloc(aging->n + 1, sizeof(double));

	for (size_t i = 0; i < aging->n; i++)
		values[i] = scale * *(const double *)((const char *)&aging->records[i] + offset);
	return values;
}

void board_aging_draw(struct plot *plot, const struct board_aging *aging)
{
	double *days = series(aging, offsetof(struct record, watched_s), 1 / SECONDS_PER_DAY);
	double *raw = series(aging, offsetof(struct record, raw_ps), aging->of_rings ? 1e-3 : 1);
	double *corrected = series(aging, offsetof(struct record, corrected_ps),
				   aging->of_rings ? 1e-3 : 1);
	double *aging_ps = series(aging, offsetof(struct record, aging_ps), 1);

	plot_panel(plot,
		   &(struct plot_axes){ aging->chip, "Days watched",
					aging->of_rings ? "Ring period (ns)" : "Delay (ps)" });
	plot_points(plot, "raw", PLOT_GREY, days, raw, aging->n);
	plot_points(plot, "corrected", 0, days, corrected, aging->n);
	plot_panel(plot, &(struct plot_axes){ aging->chip, "Days watched", "Aging (ps)" });
	plot_points(plot, "corrected", 0, days, aging_ps, aging->n);
	plot_line(plot, "trend", 1, days, aging->trend_ps, aging->n);
	free(days);
	free(raw);
	free(corrected);
	free(aging_ps);
}

void aging_view_open(struct aging_view *view, const struct cli *cli)
{
	double margin_ps = cli_number(cli, "margin-ps", NAN);
	size_t n_columns = ARRAY_SIZE(summary_columns) -
			   (isnan(margin_ps) ? N_FORECAST_COLUMNS : 0);

	*view = (struct aging_view){ cli, margin_ps,
				     cli_given(cli, "summary") || !isnan(margin_ps) };
	view->writer = view->summary ? cli_table(cli, summary_columns, n_columns) :
				       cli_table(cli, row_columns, ARRAY_SIZE(row_columns));
	if (cli_given(cli, "plot"))
		view->plot = plot_new("Aging", 2);
}

void aging_view_add(struct aging_view *view, const struct board_aging *aging)
{
	(view->summary ? put_summary : put_rows)(view, aging);
	if (view->plot && view->n_chips < MAX_BOARDS)
		board_aging_draw(view->plot, aging);
	view->n_chips++;
	if (aging->note.text[0] && view->n_notes++ < MAX_BOARDS)
		message_set(&view->notes[view->n_notes - 1], "%s: %s", aging->chip,
			    aging->note.text);
}

int aging_view_close(struct aging_view *view, int err, struct message *msg)
{
	table_close(view->writer);
	for (size_t i = 0; !err && i < view->n_notes && i < MAX_BOARDS; i++)
		input_warn("%s", view->notes[i].text);
	if (!err && view->n_notes > MAX_BOARDS)
		input_warn("and the like for %zu more chips", view->n_notes - MAX_BOARDS);
	if (!view->plot)
		return err;
	if (!err && view->n_chips > MAX_BOARDS)
		input_warn("the chart shows the first %d chips", MAX_BOARDS);
	if (!err)
		err = plot_save(view->plot, cli_text(view->cli, "plot", NULL), msg);
	plot_free(view->plot);
	return err;
}
