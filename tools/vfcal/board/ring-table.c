// SPDX-License-Identifier: GPL-2.0-only
/* On a read-only board, 'vfcal table' gives the rings' frequency against voltage. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "cli/progress.h"
#include "model/fmax/ring-curve.h"
#include "vfcal/board/table.h"
#include "vfcal/input.h"

#define WATCH_STEP_S 0.1
#define CURVE_SEGMENTS 50
#define NOT_FMAX \
	"a ring is not Fmax: it shows how speed follows voltage, not how fast the chip may run"

struct ring_readings {
	size_t n;
	struct record *records;
};

static const struct table_column point_columns[] = {
	{ "chip", COLUMN_TEXT }, { "voltage_v", 4 }, { "temperature_c", 1 },	  { "ring_mhz", 4 },
	{ "fit_mhz", 4 },	 { "readings", 0 },  { "opp_mhz", COLUMN_EXACT },
};

static const struct table_column law_columns[] = {
	{ "chip", COLUMN_TEXT }, { "k_ns", 5 },		 { "vth_v", 4 },
	{ "alpha", 4 },		 { "rms_error_pct", 2 },
};

/* No history is no error: the present reading makes a table too. */
static int load_history(struct ring_readings *seen, struct session *session, size_t domain,
			struct message *msg)
{
	struct history *history;
	int err = session_history(session, &history, msg);

	if (err)
		return err == -ENOENT ? 0 : err;
	return history_records(history, &session_snapshot(session, domain)->domain, &seen->records,
			       &seen->n, msg);
}

static void add_sweep(struct ring_readings *seen, const struct sweep *sweep)
{
	for (const struct sample *point = sweep->points; point < sweep->points + sweep->n;
	     point++) {
		struct record *record;

		seen->records = xgrow(seen->records, seen->n, sizeof(*record));
		record = &seen->records[seen->n];
		*record = (struct record){ .watched_s = seen->n ? record[-1].watched_s : 0,
					   .temperature_c = point->temperature_c,
					   .voltage_v = point->voltage_v };
		memcpy(record->values, point->values, sizeof(record->values));
		seen->n++;
	}
}

static int add_reading(struct ring_readings *seen, struct session *session, size_t domain,
		       struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	int err = session_ask(session, domain, &(struct request){ REQUEST_MEASURE }, msg);

	if (!err)
		add_sweep(seen, &now->sweep);
	return err;
}

/* A reading that fails now takes nothing from the others. */
static int gather(struct ring_readings *seen, const struct cli *cli, struct session *session,
		  struct message *msg)
{
	size_t n_looks = 1 + (size_t)(cli_number(cli, "watch", 0) / WATCH_STEP_S);
	struct message troubles[MAX_BOARDS] = {}, cause;
	int err = 0;

	for (size_t i = 0; !err && i < session_count(session); i++)
		err = load_history(&seen[i], session, i, msg);
	for (size_t k = 0; !err && k < n_looks; k++) {
		progress_show("Watching", k, n_looks);
		session_wait(session, k ? WATCH_STEP_S : 0);
		for (size_t i = 0; i < session_count(session); i++)
			if (add_reading(&seen[i], session, i, &cause))
				troubles[i] = cause;
	}
	progress_end();
	for (size_t i = 0; !err && i < session_count(session); i++) {
		const struct snapshot *now = session_snapshot(session, i);

		/* The history has only one point of the daemon's last sweep. */
		if (troubles[i].text[0] && now->sweep.n > 1)
			add_sweep(&seen[i], &now->sweep);
		if (!seen[i].n && session_count(session) == 1)
			err = message_fail(msg, -EIO, "%s", troubles[i].text);
		else if (troubles[i].text[0])
			input_warn("%s", troubles[i].text);
	}
	return err;
}

static void put_points(struct table_writer *writer, const char *chip,
		       const struct ring_curve *curve)
{
	for (const struct ring_point *point = curve->points; point < curve->points + curve->n;
	     point++) {
		table_put_text(writer, chip);
		table_put_number(writer, point->voltage_v);
		table_put_number(writer, point->temperature_c);
		table_put_number(writer, point->ring_mhz);
		table_put_number(writer, ring_curve_fit_mhz(curve, point->voltage_v));
		table_put_number(writer, (double)point->n_readings);
		table_put_number(writer, point->opp_mhz);
	}
}

static void put_law(struct table_writer *writer, const char *chip, const struct ring_curve *curve)
{
	double known = curve->has_law ? 1 : NAN;

	table_put_text(writer, chip);
	table_put_number(writer, known * curve->law.k_ns);
	table_put_number(writer, known * curve->law.vth_v);
	table_put_number(writer, known * curve->law.alpha);
	table_put_number(writer, known * 100 * curve->law.rms_error);
}

static void print_law_note(FILE *out, const char *name, const struct ring_curve *curve)
{
	const struct alpha_power *law = &curve->law;

	if (curve->has_law)
		fprintf(out, "%s: period = %.4g ns * V / (V - %.3f)^%.2f, to %.2f %% rms%s\n", name,
			law->k_ns, law->vth_v, law->alpha, 100 * law->rms_error,
			curve->corrected ? "" : ", not yet corrected for temperature");
	else if (isnan(curve->voltage_v))
		fprintf(out, "%s: no fit, as the voltage is not known; see 'vfcal doctor'\n", name);
	else
		fprintf(out,
			"%s: no fit until three voltages are seen; try --watch 60 under a changing load\n",
			name);
}

static void draw_curve(struct plot *plot, const struct ring_curve *curve, const char *title)
{
	double *v = xcalloc(curve->n + CURVE_SEGMENTS + 1, sizeof(double));
	double *mhz = xcalloc(curve->n + CURVE_SEGMENTS + 1, sizeof(double));

	plot_panel(plot, &(struct plot_axes){ title, "Voltage (V)", "Ring, not Fmax (MHz)" });
	if (curve->has_law) {
		double low_v = curve->points->voltage_v;
		double span_v = curve->points[curve->n - 1].voltage_v - low_v;

		for (size_t i = 0; i <= CURVE_SEGMENTS; i++) {
			v[i] = low_v + span_v * (double)i / CURVE_SEGMENTS;
			mhz[i] = ring_curve_fit_mhz(curve, v[i]);
		}
		plot_line(plot, "alpha-power fit", 1, v, mhz, CURVE_SEGMENTS + 1);
	}
	for (size_t i = 0; i < curve->n; i++) {
		v[i] = curve->points[i].voltage_v;
		mhz[i] = curve->points[i].ring_mhz;
	}
	plot_points(plot, "read", 0, v, mhz, curve->n);
	free(v);
	free(mhz);
}

static int show(const struct cli *cli, const struct session *session,
		const struct ring_curve *curves, struct message *msg)
{
	bool of_law = cli_given(cli, "alpha-power");
	struct table_writer *writer =
		of_law ? cli_table(cli, law_columns, ARRAY_SIZE(law_columns)) :
			 cli_table(cli, point_columns, ARRAY_SIZE(point_columns));
	FILE *for_people = cli_format(cli) == FORMAT_TEXT ? stdout : stderr;
	struct plot *plot = plot_new("Rings against voltage", 1);
	int err = 0;

	for (size_t i = 0; i < session_count(session); i++) {
		const struct domain *domain = &session_snapshot(session, i)->domain;

		(of_law ? put_law : put_points)(writer, domain->chip_id, &curves[i]);
		draw_curve(plot, &curves[i], domain->name);
	}
	table_close(writer);
	fputs(for_people == stdout ? "\n" : "", stdout);
	for (size_t i = 0; i < session_count(session); i++)
		print_law_note(for_people, session_snapshot(session, i)->domain.name, &curves[i]);
	fprintf(for_people, "Note: " NOT_FMAX ".\n");
	if (cli_given(cli, "plot"))
		err = plot_save(plot, cli_text(cli, "plot", NULL), msg);
	plot_free(plot);
	return err;
}

int ring_table(const struct cli *cli, struct session *session, struct message *msg)
{
	struct ring_curve curves[MAX_BOARDS] = {};
	struct ring_readings seen[MAX_BOARDS] = {};
	int err = gather(seen, cli, session, msg);

	for (size_t i = 0; !err && i < session_count(session); i++)
		ring_curve_find(&curves[i], &session_snapshot(session, i)->domain, seen[i].records,
				seen[i].n);
	if (!err)
		err = show(cli, session, curves, msg);
	for (size_t i = 0; i < MAX_BOARDS; i++) {
		ring_curve_free(&curves[i]);
		free(seen[i].records);
	}
	return err;
}
