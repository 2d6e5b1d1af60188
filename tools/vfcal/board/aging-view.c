// SPDX-License-Identifier: GPL-2.0-only
/* A board's aging as rows, as a summary and as a chart. */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "vfcal/board/aging.h"
#include "vfcal/field.h"

static const struct report_column row_columns[] = {
	{ "chip", REPORT_TEXT }, { "time", REPORT_TEXT }, { "voltage_v", 4 },
	{ "temperature_c", 1 },	 { "corrected_ps", 1 },	  { "aging_ps", 1 },
	{ "raw_ps", 1 },	 { "wear_mv", 1 },
};

#define N_FORECAST_COLUMNS 3

static const struct report_column summary_columns[] = {
	{ "chip", REPORT_TEXT },
	{ "aging_ps", 1 },
	{ "low_ps", 1 },
	{ "high_ps", 1 },
	{ "verdict", REPORT_TEXT },
	{ "aging_pct", 3 },
	{ "low_pct", 3 },
	{ "high_pct", 3 },
	{ "readings", 0 },
	{ "days", 0 },
	{ "runs_out", REPORT_TEXT },
	{ "earliest", REPORT_TEXT },
	{ "latest", REPORT_TEXT },
};

static void put_rows(struct report *report, const struct board_aging *aging)
{
	for (const struct record *record = aging->records; record < aging->records + aging->n;
	     record++) {
		report_text(report, aging->chip);
		report_time(report, record->time_s);
		report_number(report, record->voltage_v);
		report_number(report, record->temperature_c);
		report_number(report, record->corrected_ps);
		report_number(report, record->aging_ps);
		report_number(report, record->raw_ps);
		report_number(report, 1e3 * record->wear_v);
	}
}

static void put_summary(struct report *report, const struct board_aging *aging, double margin_ps)
{
	struct trend_range times;
	const double figures_ps[] = { aging->aging_ps, aging->low_ps, aging->high_ps };

	report_text(report, aging->chip);
	for (size_t i = 0; i < ARRAY_SIZE(figures_ps); i++)
		report_number(report, figures_ps[i]);
	report_text(report, aging->verdict);
	for (size_t i = 0; i < ARRAY_SIZE(figures_ps); i++)
		report_number(report, 100 * figures_ps[i] / aging->start_ps);
	report_number(report, (double)aging->n);
	report_number(report, aging->n ? aging->records[aging->n - 1].watched_s / 86400 : 0);
	if (isnan(margin_ps))
		return;
	times = board_aging_forecast(aging, margin_ps);
	report_time(report, round(times.best));
	report_time(report, round(times.low));
	report_time(report, round(times.high));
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
	double *days = series(aging, offsetof(struct record, watched_s), 1 / 86400.0);
	double *raw_ps = series(aging, offsetof(struct record, raw_ps), 1);
	double *corrected_ps = series(aging, offsetof(struct record, corrected_ps), 1);
	double *aging_ps = series(aging, offsetof(struct record, aging_ps), 1);

	plot_panel(plot,
		   &(struct plot_axes){ aging->chip, "Days watched",
					aging->of_rings ? "Ring period (ps)" : "Delay (ps)" });
	plot_points(plot, "raw", PLOT_GREY, days, raw_ps, aging->n);
	plot_points(plot, "corrected", 0, days, corrected_ps, aging->n);
	plot_panel(plot, &(struct plot_axes){ aging->chip, "Days watched", "Aging (ps)" });
	plot_points(plot, "corrected", 0, days, aging_ps, aging->n);
	plot_line(plot, "trend", 1, days, aging->trend_ps, aging->n);
	free(days);
	free(raw_ps);
	free(corrected_ps);
	free(aging_ps);
}

static int save_chart(const char *path, const struct board_aging *agings, size_t n,
		      struct diag *diag)
{
	struct plot *plot = plot_new("Aging", 2);
	int err;

	for (size_t i = 0; i < n && i < MAX_BOARDS; i++)
		board_aging_draw(plot, &agings[i]);
	if (n > MAX_BOARDS)
		field_warn("the chart shows the first %d chips", MAX_BOARDS);
	err = plot_save(plot, path, diag);
	plot_free(plot);
	return err;
}

int board_aging_show(const struct cli *cli, const struct board_aging *agings, size_t n,
		     struct diag *diag)
{
	double margin_ps = cli_number(cli, "margin-ps", NAN);
	bool summary = cli_given(cli, "summary") || !isnan(margin_ps);
	size_t n_columns = ARRAY_SIZE(summary_columns) -
			   (isnan(margin_ps) ? N_FORECAST_COLUMNS : 0);
	struct report *report = summary ? cli_report(cli, summary_columns, n_columns) :
					  cli_report(cli, row_columns, ARRAY_SIZE(row_columns));

	for (size_t i = 0; i < n; i++) {
		if (summary)
			put_summary(report, &agings[i], margin_ps);
		else
			put_rows(report, &agings[i]);
	}
	report_close(report);
	for (size_t i = 0; i < n; i++)
		if (agings[i].note.text[0])
			field_warn("%s: %s", agings[i].chip, agings[i].note.text);
	if (cli_given(cli, "plot"))
		return save_chart(cli_text(cli, "plot", NULL), agings, n, diag);
	return 0;
}
