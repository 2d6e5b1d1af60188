// SPDX-License-Identifier: GPL-2.0-only
/* vfcal table, for rings that give no Fmax. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "cli/progress.h"
#include "model/fmax/ring-curve.h"
#include "vfcal/board/table.h"
#include "vfcal/input.h"

#define WATCH_STEP_S 0.1
#define NOT_FMAX \
	"a ring is not Fmax: it shows how speed follows voltage, not how fast the chip may run"

struct seen {
	size_t n;
	struct record *records;
};

static const struct report_column point_columns[] = {
	{ "chip", REPORT_TEXT }, { "voltage_v", 4 }, { "temperature_c", 1 },	  { "ring_mhz", 4 },
	{ "fit_mhz", 4 },	 { "readings", 0 },  { "opp_mhz", REPORT_EXACT },
};

static const struct report_column law_columns[] = {
	{ "chip", REPORT_TEXT }, { "k_ns", 5 },		 { "vth_v", 4 },
	{ "alpha", 4 },		 { "rms_error_pct", 2 },
};

/* No history is no error: the present reading makes a table too. */
static int recall(struct seen *seen, struct link *link, size_t domain, struct diag *diag)
{
	struct history *history;
	int err = link_history(link, &history, diag);

	if (err)
		return err == -ENOENT ? 0 : err;
	return history_records(history, &link_snapshot(link, domain)->domain, &seen->records,
			       &seen->n, diag);
}

static void add_sweep(struct seen *seen, const struct sweep *sweep)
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

static int look(struct seen *seen, struct link *link, size_t domain, struct diag *diag)
{
	const struct snapshot *now = link_snapshot(link, domain);
	int err = link_ask(link, domain, &(struct request){ VERB_MEASURE }, diag);

	if (!err)
		add_sweep(seen, &now->sweep);
	return err;
}

/* A reading that fails now takes nothing from the others. */
static int gather(struct seen *seen, const struct cli *cli, struct link *link, struct diag *diag)
{
	size_t n_looks = 1 + (size_t)(cli_number(cli, "watch", 0) / WATCH_STEP_S);
	struct diag troubles[MAX_BOARDS] = {}, cause;
	int err = 0;

	for (size_t i = 0; !err && i < link_count(link); i++)
		err = recall(&seen[i], link, i, diag);
	for (size_t k = 0; !err && k < n_looks; k++) {
		progress_show("Watching", k, n_looks);
		link_wait(link, k ? WATCH_STEP_S : 0);
		for (size_t i = 0; i < link_count(link); i++)
			if (look(&seen[i], link, i, &cause))
				troubles[i] = cause;
	}
	progress_end();
	for (size_t i = 0; !err && i < link_count(link); i++) {
		const struct snapshot *now = link_snapshot(link, i);

		/* The history has only one point of the daemon's last sweep. */
		if (troubles[i].text[0] && now->sweep.n > 1)
			add_sweep(&seen[i], &now->sweep);
		if (!seen[i].n && link_count(link) == 1)
			err = diag_fail(diag, -EIO, "%s", troubles[i].text);
		else if (troubles[i].text[0])
			field_warn("%s", troubles[i].text);
	}
	return err;
}

static void put_points(struct report *report, const char *chip, const struct ring_curve *curve)
{
	for (const struct ring_point *point = curve->points; point < curve->points + curve->n;
	     point++) {
		report_text(report, chip);
		report_number(report, point->voltage_v);
		report_number(report, point->temperature_c);
		report_number(report, point->ring_mhz);
		report_number(report, ring_curve_fit_mhz(curve, point->voltage_v));
		report_number(report, (double)point->n_readings);
		report_number(report, point->opp_mhz);
	}
}

static void put_law(struct report *report, const char *chip, const struct ring_curve *curve)
{
	double known = curve->has_law ? 1 : NAN;

	report_text(report, chip);
	report_number(report, known * curve->law.k_ns);
	report_number(report, known * curve->law.vth_v);
	report_number(report, known * curve->law.alpha);
	report_number(report, known * 100 * curve->law.rms_error);
}

static void remark(FILE *out, const char *name, const struct ring_curve *curve)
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

static int show(const struct cli *cli, const struct link *link, const struct ring_curve *curves,
		struct diag *diag)
{
	bool of_law = cli_given(cli, "alpha-power");
	struct report *report = of_law ? cli_report(cli, law_columns, ARRAY_SIZE(law_columns)) :
					 cli_report(cli, point_columns, ARRAY_SIZE(point_columns));
	FILE *for_people = cli_format(cli) == FORMAT_TEXT ? stdout : stderr;
	struct plot *plot = plot_new("Rings against voltage", 1);
	int err = 0;

	for (size_t i = 0; i < link_count(link); i++) {
		const struct domain *domain = &link_snapshot(link, i)->domain;

		(of_law ? put_law : put_points)(report, domain->chip_id, &curves[i]);
		ring_curve_draw(plot, &curves[i], domain->name);
	}
	report_close(report);
	fputs(for_people == stdout ? "\n" : "", stdout);
	for (size_t i = 0; i < link_count(link); i++)
		remark(for_people, link_snapshot(link, i)->domain.name, &curves[i]);
	fprintf(for_people, "Note: " NOT_FMAX ".\n");
	if (cli_given(cli, "plot"))
		err = plot_save(plot, cli_text(cli, "plot", NULL), diag);
	plot_free(plot);
	return err;
}

int ring_table(const struct cli *cli, struct link *link, struct diag *diag)
{
	struct ring_curve curves[MAX_BOARDS] = {};
	struct seen seen[MAX_BOARDS] = {};
	int err = gather(seen, cli, link, diag);

	for (size_t i = 0; !err && i < link_count(link); i++)
		ring_curve_find(&curves[i], &link_snapshot(link, i)->domain, seen[i].records,
				seen[i].n);
	if (!err)
		err = show(cli, link, curves, diag);
	for (size_t i = 0; i < MAX_BOARDS; i++) {
		ring_curve_free(&curves[i]);
		free(seen[i].records);
	}
	return err;
}
