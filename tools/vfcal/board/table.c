// SPDX-License-Identifier: GPL-2.0-only
/* vfcal table, with no file: the board's V-Fmax table over the profile's grid. */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/plot.h"
#include "vfcal/board/table.h"
#include "vfcal/commands.h"

static const struct report_column columns[] = {
	{ "chip", REPORT_TEXT },
	{ "voltage_v", REPORT_EXACT },
	{ "temperature_c", REPORT_EXACT },
	{ "fmax_mhz", 1 },
	{ "safe_mhz", 1 },
};

static void copy_axis(struct axis *to, const struct axis *from)
{
	*to = (struct axis){ from->n, xcalloc(from->n, sizeof(double)) };
	for (size_t i = 0; i < from->n; i++)
		to->at[i] = from->at[i];
}

static void fill(struct board_curves *curves, const struct evidence *evidence,
		 const struct snapshot *now)
{
	const struct grid *grid = &evidence->profile->grid;
	double wear_v = wear_mean_v(&now->survey.wear), sigmas = now->config.policy.guard_sigmas;
	struct regression chip;

	copy_axis(&curves->grid.voltage_v, &grid->voltage_v);
	copy_axis(&curves->grid.temperature_c, &grid->temperature_c);
	curves->fmax_mhz = xcalloc(grid_size(grid), sizeof(double));
	curves->safe_mhz = xcalloc(grid_size(grid), sizeof(double));
	evidence_regress_now(evidence, wear_v, &chip);
	for (size_t i = 0; i < grid_size(grid); i++) {
		double v = grid->voltage_v.at[i % grid->voltage_v.n] - wear_v, unused;
		double c = grid->temperature_c.at[i / grid->voltage_v.n];

		survey_fmax(evidence, &chip, sigmas, v, c, &curves->fmax_mhz[i], &unused);
		survey_fmax(evidence, &chip, sigmas, v - servo_unseen_wear_v(&now->survey), c,
			    &unused, &curves->safe_mhz[i]);
	}
	regression_free(&chip);
}

int board_curves_find(struct board_curves *curves, struct link *link, size_t domain,
		      struct diag *diag)
{
	const struct snapshot *now = link_snapshot(link, domain);
	const struct profile *profile = NULL;
	struct evidence evidence;
	int err = link_ensure_sweep(link, domain, diag);

	*curves = (struct board_curves){};
	if (!err)
		err = link_profile(link, domain, &profile, diag);
	if (err)
		return err;
	if (!profile || !now->surveyed)
		return diag_fail(diag, -ENOENT,
				 "a table needs a profile; name one in " CONFIG_PATH
				 ", or try 'vfcal measure'");
	err = evidence_gather(&evidence, profile, &now->domain, &now->sweep, diag);
	if (!err)
		fill(curves, &evidence, now);
	return err;
}

void board_curves_free(struct board_curves *curves)
{
	free(curves->grid.voltage_v.at);
	free(curves->grid.temperature_c.at);
	free(curves->fmax_mhz);
	free(curves->safe_mhz);
}

void board_curves_draw(struct plot *plot, const struct board_curves *curves, const char *title)
{
	const struct axis *v = &curves->grid.voltage_v, *c = &curves->grid.temperature_c;

	plot_panel(plot,
		   &(struct plot_axes){ title, "Voltage (V)", "Fmax, and down to safe (MHz)" });
	for (size_t i = 0; i < c->n; i++) {
		char *label = xasprintf("%g C", c->at[i]);

		plot_band(plot, NULL, (int)i, v->at, curves->safe_mhz + i * v->n,
			  curves->fmax_mhz + i * v->n, v->n);
		plot_line(plot, label, (int)i, v->at, curves->fmax_mhz + i * v->n, v->n);
		free(label);
	}
}

static void put_rows(struct report *report, const char *chip, const struct board_curves *curves)
{
	const struct grid *grid = &curves->grid;

	for (size_t i = 0; i < grid_size(grid); i++) {
		report_text(report, chip);
		report_number(report, grid->voltage_v.at[i % grid->voltage_v.n]);
		report_number(report, grid->temperature_c.at[i / grid->voltage_v.n]);
		report_number(report, curves->fmax_mhz[i]);
		report_number(report, floor(10 * curves->safe_mhz[i]) / 10);
	}
}

static int show(const struct cli *cli, const struct link *link, const struct board_curves *curves,
		struct diag *diag)
{
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));
	struct plot *plot = plot_new("V-Fmax", 1);
	int err = 0;

	for (size_t i = 0; i < link_count(link); i++) {
		put_rows(report, link_snapshot(link, i)->domain.chip_id, &curves[i]);
		board_curves_draw(plot, &curves[i], link_snapshot(link, i)->domain.name);
	}
	report_close(report);
	if (cli_given(cli, "plot"))
		err = plot_save(plot, cli_text(cli, "plot", NULL), diag);
	plot_free(plot);
	return err;
}

static int has_survey(struct link *link, size_t domain, struct diag *diag)
{
	struct board_curves curves;
	int err;

	/* The two kinds of table have different columns. */
	if (!link_snapshot(link, domain)->calibrates)
		return diag_fail(diag, -EOPNOTSUPP, "it gives no Fmax; --device shows its rings");
	err = board_curves_find(&curves, link, domain, diag);
	board_curves_free(&curves);
	return err;
}

static int table_link(const struct cli *cli, struct link *link, struct diag *diag)
{
	struct board_curves curves[MAX_BOARDS] = {};
	int err = link_sift(link, link_measures, diag);
	bool calibrates = false;

	if (err)
		return err;
	for (size_t i = 0; i < link_count(link); i++)
		calibrates |= link_snapshot(link, i)->calibrates;
	if (!calibrates)
		return ring_table(cli, link, diag);
	if (cli_given(cli, "alpha-power") || cli_given(cli, "watch"))
		return diag_fail(diag, CLI_USAGE, "--%s a board that is only read",
				 cli_given(cli, "watch") ? "watch needs" :
							   "alpha-power needs FIELD, or");
	err = link_sift(link, has_survey, diag);
	for (size_t i = 0; !err && i < link_count(link); i++)
		err = board_curves_find(&curves[i], link, i, diag);
	if (!err)
		err = show(cli, link, curves, diag);
	for (size_t i = 0; i < link_count(link); i++)
		board_curves_free(&curves[i]);
	return err;
}

int board_table(const struct cli *cli, struct diag *diag)
{
	static const char *const of_files[] = { "method",    "voltage", "temperature",
						"frequency", "slopes",	"map" };

	for (size_t i = 0; i < ARRAY_SIZE(of_files); i++)
		if (cli_given(cli, of_files[i]))
			return diag_fail(diag, CLI_USAGE, "--%s needs FIELD", of_files[i]);
	return link_with(cli, table_link, diag);
}
