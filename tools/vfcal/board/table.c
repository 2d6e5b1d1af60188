// SPDX-License-Identifier: GPL-2.0-only
/* With no file, 'vfcal table' gives the board's own V-Fmax table over the profile's grid. */
#include <math.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/plot.h"
#include "vfcal/board/table.h"
#include "vfcal/commands.h"

static const struct table_column columns[] = {
	{ "chip", COLUMN_TEXT },
	{ "voltage_v", COLUMN_EXACT },
	{ "temperature_c", COLUMN_EXACT },
	{ "fmax_mhz", 1 },
	{ "safe_mhz", 1 },
};

int board_curves_find(struct fmax_curves *curves, struct session *session, size_t domain,
		      struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	const struct profile *profile = NULL;
	struct sweep_fit fit;
	int err = session_ensure_sweep(session, domain, msg);

	*curves = (struct fmax_curves){};
	if (!err)
		err = session_profile(session, domain, &profile, msg);
	if (err)
		return err;
	if (!profile || !now->has_vmin)
		return message_fail(msg, -ENOENT,
				    "a table needs a profile; name one in " CONFIG_PATH
				    ", or try 'vfcal measure'");
	err = sweep_fit_check_profile(profile, &now->domain, msg) ?:
		      sweep_fit_init(&fit, profile, &now->domain, &now->sweep, msg);
	if (!err)
		fmax_curves_estimate(curves, &now->domain, &fit, &now->vmin.wear,
				     servo_unseen_wear_v(&now->vmin),
				     now->config.policy.guard_sigmas);
	return err;
}

void board_curves_draw(struct plot *plot, const struct fmax_curves *curves, const char *title)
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

static void put_rows(struct table_writer *writer, const char *chip,
		     const struct fmax_curves *curves)
{
	const struct grid *grid = &curves->grid;

	for (size_t i = 0; i < grid_size(grid); i++) {
		table_put_text(writer, chip);
		table_put_number(writer, grid_voltage_v(grid, i));
		table_put_number(writer, grid_temperature_c(grid, i));
		table_put_number(writer, curves->fmax_mhz[i]);
		table_put_number(writer, floor(10 * curves->safe_mhz[i]) / 10);
	}
}

static int show(const struct cli *cli, const struct session *session,
		const struct fmax_curves *curves, struct message *msg)
{
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));
	struct plot *plot = plot_new("V-Fmax", 1);
	int err = 0;

	for (size_t i = 0; i < session_count(session); i++) {
		put_rows(writer, session_snapshot(session, i)->domain.chip_id, &curves[i]);
		board_curves_draw(plot, &curves[i], session_snapshot(session, i)->domain.name);
	}
	table_close(writer);
	if (cli_given(cli, "plot"))
		err = plot_save(plot, cli_text(cli, "plot", NULL), msg);
	plot_free(plot);
	return err;
}

static int gives_fmax(struct session *session, size_t domain, struct message *msg)
{
	struct fmax_curves curves;
	int err;

	/* The two kinds of table have different columns. */
	if (!snapshot_gives_fmax(session_snapshot(session, domain)))
		return message_fail(msg, -EOPNOTSUPP, "it gives no Fmax; --device shows its rings");
	err = board_curves_find(&curves, session, domain, msg);
	fmax_curves_free(&curves);
	return err;
}

static int table_session(const struct cli *cli, struct session *session, struct message *msg)
{
	struct fmax_curves curves[MAX_BOARDS] = {};
	int err = session_filter(session, session_measures, msg);
	bool calibrates = false;

	if (err)
		return err;
	for (size_t i = 0; i < session_count(session); i++)
		calibrates |= snapshot_gives_fmax(session_snapshot(session, i));
	if (!calibrates)
		return ring_table(cli, session, msg);
	if (cli_given(cli, "alpha-power") || cli_given(cli, "watch"))
		return message_fail(msg, CLI_USAGE, "--%s a board that is only read",
				    cli_given(cli, "watch") ? "watch needs" :
							      "alpha-power needs FIELD, or");
	err = session_filter(session, gives_fmax, msg);
	for (size_t i = 0; !err && i < session_count(session); i++)
		err = board_curves_find(&curves[i], session, i, msg);
	if (!err)
		err = show(cli, session, curves, msg);
	for (size_t i = 0; i < session_count(session); i++)
		fmax_curves_free(&curves[i]);
	return err;
}

int board_table(const struct cli *cli, struct message *msg)
{
	static const char *const of_files[] = { "method",    "voltage", "temperature",
						"frequency", "slopes",	"map" };

	for (size_t i = 0; i < ARRAY_SIZE(of_files); i++)
		if (cli_given(cli, of_files[i]))
			return message_fail(msg, CLI_USAGE, "--%s needs FIELD", of_files[i]);
	return session_run(cli, table_session, msg);
}
