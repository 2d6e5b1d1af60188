// SPDX-License-Identifier: GPL-2.0-only
/* A calibration, as an overlay of fixed voltages. */
#include <libfdt.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "base/util.h"
#include "control/lifetime.h"
#include "vfcal/export/dtbo.h"
#include "vfcal/export/export.h"
#include "vfcal/export/opps.h"
#include "vfcal/export/rail.h"
#include "vfcal/input.h"

#define DEFAULT_YEARS 10

/* The part of an overlay that serves one domain. */
struct share {
	const struct snapshot *now;
	struct lifetime life;
	struct rail rail;
	struct opps opps;
};

static int find_watched_s(struct link *link, size_t domain, double *watched_s, struct diag *diag)
{
	struct record *records = NULL;
	struct history *history;
	size_t n = 0;
	int err = link_history(link, &history, diag);

	if (!err)
		err = history_records(history, &link_snapshot(link, domain)->domain, &records, &n,
				      diag);
	*watched_s = n ? records[n - 1].watched_s : 0;
	free(records);
	return err == -ENOENT ? 0 : err;
}

static int state_terms(struct lifetime *life, const struct cli *cli, struct link *link,
		       size_t domain, struct diag *diag)
{
	const struct snapshot *now = link_snapshot(link, domain);
	const struct survey *survey = &now->survey;
	double watched_s;
	int err = find_watched_s(link, domain, &watched_s, diag);

	if (err)
		return err;
	life->low_c = cli_number(cli, "min-temperature", survey->low_c);
	life->high_c = cli_number(cli, "max-temperature", survey->high_c);
	life->years = cli_number(cli, "lifetime-years", DEFAULT_YEARS);
	lifetime_forecast(life, now, watched_s);
	if (cli_given(cli, "wear-mv")) {
		life->wear_v = cli_number(cli, "wear-mv", 0) / 1e3;
		life->likely_wear_v = life->wear_v;
	}
	if (fmin(life->low_c, life->high_c) < survey->low_c ||
	    fmax(life->low_c, life->high_c) > survey->high_c)
		return diag_fail(
			diag, -ERANGE,
			"the lot was measured from %g to %g C, and says nothing beyond; narrow the range",
			survey->low_c, survey->high_c);
	if (life->low_c > life->high_c)
		return diag_fail(diag, CLI_USAGE, "--min-temperature is above --max-temperature");
	return 0;
}

/* The next voltage that the regulator has. Stock stands as it is written, and is not passed. */
static int on_a_step(const struct share *share, int uv, int stock_uv)
{
	int step_uv = vfcal_round_up_uv(&share->now->domain.limits.voltages, uv);

	step_uv = vfcal_round_up_uv(&share->rail.pwm, step_uv);
	return uv <= stock_uv ? vfcal_min(step_uv, stock_uv) : step_uv;
}

/* What the tree asks on top of the chip's needs. */
static int respect_tree(struct share *share, struct diag *diag)
{
	const struct domain *domain = &share->now->domain;
	struct lifetime *life = &share->life;
	int least_uv = share->rail.floor_uv, suspend = share->opps.suspend;

	for (int opp = 0; opp < life->n_sound; opp++) {
		int stock_uv = domain->limits.stock_uv[opp];

		/* Firmware may rely on the voltage across suspend; and no faster OPP may have less.
		 */
		if (opp == suspend && stock_uv > least_uv)
			least_uv = stock_uv;
		life->uv[opp] = on_a_step(share,
					  vfcal_max(life->uv[opp], vfcal_min(least_uv, stock_uv)),
					  stock_uv);
		if (life->uv[opp] > stock_uv && life->uv[opp] > share->rail.ceiling_uv)
			life->n_sound = opp;
	}
	if (life->n_sound && life->n_sound > suspend)
		return 0;
	return diag_fail(
		diag, -ERANGE,
		"the chip may come to need more than stock at %g MHz, its %s OPP; shorten the lifetime or the range, or set above_stock",
		domain->khz[life->n_sound ? suspend : 0] / 1e3,
		life->n_sound ? "suspend" : "lowest");
}

static int work_out(struct share *share, const struct cli *cli, struct link *link, size_t domain,
		    const struct tree *tree, struct diag *diag)
{
	const struct snapshot *now = share->now;
	int err = rail_find(&share->rail, tree, &now->domain, (int)cli_number(cli, "cpu", -1),
			    diag);

	if (!err)
		err = opps_find(&share->opps, tree, share->rail.table, &now->domain, diag);
	/* Voltages for years do not rest on an old calibration. */
	if (!err)
		err = link_ask(link, domain, &(struct request){ VERB_CALIBRATE }, diag);
	if (!err && !now->surveyed)
		err = diag_fail(diag, -ENOENT,
				"an overlay needs a profile; name one in " CONFIG_PATH);
	if (!err)
		err = state_terms(&share->life, cli, link, domain, diag);
	if (err)
		return err;
	lifetime_plan(&share->life, now);
	return respect_tree(share, diag);
}

static void add_fragments(struct dtbo *dtbo, const struct share *share)
{
	const struct opp_property *all = share->opps.properties;
	const struct vfcal_node *target = NULL;

	for (const struct opp_property *at = all; at < all + share->opps.n; at++) {
		uint32_t uv = share->life.uv[at->opp];
		/*
		 * The OPP core falls back on the minimum, so that is the target. A target alone
		 * would have to be a step of the regulator exactly, so it gets stock as its
		 * maximum.
		 */
		const fdt32_t cells[] = { cpu_to_fdt32(uv), cpu_to_fdt32(uv),
					  cpu_to_fdt32(uv > at->max_uv ? uv : at->max_uv) };
		bool sound = at->opp < share->life.n_sound, first = at->node != target;

		if (sound && uv == (uint32_t)share->now->domain.limits.stock_uv[at->opp])
			continue;
		if (first)
			dtbo_target(dtbo, tree_path(at->node).text);
		target = at->node;
		if (sound)
			dtbo_set(dtbo, at->name, cells, sizeof(cells));
		else if (first)
			dtbo_set(dtbo, "status", "disabled", sizeof("disabled"));
	}
}

static struct diag terms_of(const struct share *share)
{
	const struct lifetime *life = &share->life;
	struct diag terms;

	diag_set(&terms, "chip %s, %g to %g C, for %g years from %.10s", share->now->domain.chip_id,
		 life->low_c, life->high_c, life->years, time_format((double)time(NULL)).text);
	return terms;
}

static int save(const char *path, const struct share *shares, size_t n, struct diag *diag)
{
	char marks[MAX_BOARDS * sizeof(struct diag)];
	size_t length = 0;
	struct dtbo dtbo;
	int err;

	dtbo_init(&dtbo);
	for (size_t i = 0; i < n; i++) {
		add_fragments(&dtbo, &shares[i]);
		length += 1 + snprintf(marks + length, sizeof(struct diag), "%s",
				       terms_of(&shares[i]).text);
	}
	dtbo_target(&dtbo, "/");
	dtbo_set(&dtbo, TREE_MARK, marks, length);
	err = dtbo_save(&dtbo, path, diag);
	dtbo_free(&dtbo);
	return err;
}

static const char *change_of(const struct share *share, int opp)
{
	int change_uv = share->life.uv[opp] - share->now->domain.limits.stock_uv[opp];

	if (opp >= share->life.n_sound)
		return "disabled";
	if (change_uv)
		return change_uv < 0 ? "lowered" : "raised";
	return opp == share->opps.suspend ? "suspend" : "stock";
}

static void put_opp(struct report *report, const struct share *share, int opp)
{
	const struct domain *domain = &share->now->domain;
	const struct lifetime *life = &share->life;
	double sound = opp < life->n_sound ? 1 : NAN;

	report_text(report, domain->chip_id);
	report_number(report, domain->khz[opp] / 1e3);
	report_number(report, domain->limits.stock_uv[opp] / 1e6);
	report_number(report, sound * life->uv[opp] / 1e6);
	report_number(report, sound * 100 * snapshot_saved(share->now, opp, life->uv[opp]));
	report_number(report, 1e3 * life->wear_v);
	report_text(report, change_of(share, opp));
}

static void warn(const struct share *share)
{
	const struct domain *domain = &share->now->domain;
	int n_at_stock = 0;

	for (int opp = 0; opp < share->life.n_sound; opp++)
		n_at_stock += !strcmp(change_of(share, opp), "stock");
	if (n_at_stock)
		field_warn(
			"%s: the guards leave no room below stock at %d of the OPPs; those rest on stock's own margin",
			domain->name, n_at_stock);
	if (share->life.n_sound < domain->limits.n_opps)
		field_warn(
			"%s: the chip may come to need more than it is allowed from %g MHz up; those OPPs are disabled",
			domain->name, domain->khz[share->life.n_sound] / 1e3);
}

static void show(const struct cli *cli, const struct share *shares, size_t n)
{
	static const struct report_column columns[] = {
		{ "chip", REPORT_TEXT },   { "frequency_mhz", REPORT_EXACT },
		{ "stock_v", 5 },	   { "voltage_v", 5 },
		{ "saved_pct", 1 },	   { "wear_mv", 1 },
		{ "change", REPORT_TEXT },
	};
	struct report *report = cli_report(cli, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < n; i++)
		for (int opp = 0; opp < shares[i].now->domain.limits.n_opps; opp++)
			put_opp(report, &shares[i], opp);
	report_close(report);
	for (const struct share *share = shares; share < shares + n; share++) {
		if (cli_format(cli) == FORMAT_TEXT)
			printf("\nOnly for %s.\n", terms_of(share).text);
		warn(share);
	}
}

static int work_out_all(struct share *shares, size_t *n, const struct cli *cli, struct link *link,
			const struct tree *tree, struct diag *diag)
{
	int err = 0;

	for (size_t i = 0; !err && i < link_count(link); i++) {
		struct share *share = &shares[*n];

		share->now = link_snapshot(link, i);
		if ((*n)++ && cli_given(cli, "cpu"))
			return diag_fail(diag, CLI_USAGE,
					 "with several domains, --cpu needs --device");
		err = work_out(share, cli, link, i, tree, diag);
		for (const struct share *other = shares; !err && other < share; other++)
			if (other->rail.table == share->rail.table)
				err = tree_refuse(tree, share->rail.table, diag,
						  "not supported: one table for several domains");
	}
	return err;
}

/* The driver need not steer a domain, as long as it shows its table. */
static int can_export(struct link *link, size_t domain, struct diag *diag)
{
	const struct snapshot *now = link_snapshot(link, domain);
	int err = snapshot_check_calibrates(now, diag);

	return err || now->domain.limits.n_opps ? err : snapshot_check_takes_plans(now, diag);
}

int export_overlay(const struct cli *cli, struct link *link, struct diag *diag)
{
	struct share shares[MAX_BOARDS] = {};
	struct tree tree;
	size_t n = 0;
	int err = link_sift(link, can_export, diag);

	if (err)
		return err;
	if (link_snapshot(link, 0)->simulated && !cli_given(cli, "dtb"))
		return diag_fail(diag, CLI_USAGE, "a simulated chip needs --dtb");
	err = tree_load(&tree, cli_text(cli, "dtb", MACHINE_BOOTED_TREE), diag);
	if (!err && vfcal_property(tree.root, TREE_MARK))
		err = diag_fail(
			diag, -EINVAL,
			"%s: has an overlay of vfcal's already; boot without it, and export again",
			tree.path);
	if (!err)
		err = work_out_all(shares, &n, cli, link, &tree, diag);
	if (!err)
		err = save(cli_text(cli, "output", NULL), shares, n, diag);
	if (!err)
		show(cli, shares, n);
	for (size_t i = 0; i < n; i++)
		free(shares[i].opps.properties);
	tree_free(&tree);
	return err;
}
