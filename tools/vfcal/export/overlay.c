// SPDX-License-Identifier: GPL-2.0-only
/* Write a calibration as an overlay of fixed voltages. */
#include <libfdt.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "base/util.h"
#include "control/lifetime.h"
#include "store/wear-law-file.h"
#include "vfcal/export/dtbo.h"
#include "vfcal/export/export.h"
#include "vfcal/export/opps.h"
#include "vfcal/export/rail.h"
#include "vfcal/input.h"

#define DEFAULT_YEARS 10

/* The part of an overlay that serves one domain. */
struct domain_overlay {
	const struct snapshot *now;
	struct lifetime life;
	struct rail rail;
	struct opps opps;
};

static int find_watched_s(struct session *session, size_t domain, double *watched_s,
			  struct message *msg)
{
	struct record *records = NULL;
	struct history *history;
	size_t n = 0;
	int err = session_history(session, &history, msg);

	if (!err)
		err = history_records(history, &session_snapshot(session, domain)->domain, &records,
				      &n, msg);
	*watched_s = n ? records[n - 1].watched_s : 0;
	free(records);
	return err == -ENOENT ? 0 : err;
}

/* The user's law, or else the profile's. */
static int find_law(struct wear_law *law, const struct cli *cli, struct session *session,
		    size_t domain, struct message *msg)
{
	const struct profile *profile = NULL;
	int err = 0;

	if (cli_given(cli, "wear-law") && cli_given(cli, "wear-mv"))
		return message_fail(msg, CLI_USAGE, "give --wear-law or --wear-mv, not both");
	if (cli_given(cli, "wear-law"))
		return wear_law_load(law, cli_text(cli, "wear-law", NULL), msg);
	if (!session_snapshot(session, domain)->tuned)
		err = session_profile(session, domain, &profile, msg);
	if (!err && profile && profile->wear_law)
		*law = *profile->wear_law;
	return err;
}

static int state_terms(struct lifetime *life, const struct cli *cli, struct session *session,
		       size_t domain, struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	const struct servo servo = snapshot_servo(now);
	double low_c = now->tuned ? FADE_LOW_C : now->vmin.low_c;
	double high_c = now->tuned ? FADE_HIGH_C : now->vmin.high_c;
	double watched_s;
	int err = find_watched_s(session, domain, &watched_s, msg) ?:
			  find_law(&life->law, cli, session, domain, msg);

	if (err)
		return err;
	life->low_c = cli_number(cli, "min-temperature", low_c);
	life->high_c = cli_number(cli, "max-temperature", high_c);
	life->years = cli_number(cli, "lifetime-years", DEFAULT_YEARS);
	if (now->tuned)
		life->wear_v = NAN;
	else
		lifetime_forecast(life, &servo, watched_s);
	if (cli_given(cli, "wear-mv")) {
		life->wear_v = cli_number(cli, "wear-mv", 0) / 1e3;
		life->likely_wear_v = life->wear_v;
	}
	if (fmin(life->low_c, life->high_c) < low_c || fmax(life->low_c, life->high_c) > high_c)
		return message_fail(msg, -ERANGE,
				    "%s from %g to %g C, and says nothing beyond; narrow the range",
				    now->tuned ? "a tuning holds" : "the lot was measured", low_c,
				    high_c);
	if (life->low_c > life->high_c)
		return message_fail(msg, CLI_USAGE, "--min-temperature is above --max-temperature");
	return 0;
}

/* The next voltage that the regulator has. Stock stands as it is written, and is not passed. */
static int on_a_step(const struct domain_overlay *overlay, int uv, int stock_uv)
{
	int step_uv = vfcal_round_up_uv(&overlay->now->domain.limits.voltages, uv);

	step_uv = vfcal_round_up_uv(&overlay->rail.pwm, step_uv);
	return uv <= stock_uv ? vfcal_min(step_uv, stock_uv) : step_uv;
}

/* What the tree asks on top of the chip's needs. */
static int respect_tree(struct domain_overlay *overlay, struct message *msg)
{
	const struct domain *domain = &overlay->now->domain;
	struct lifetime *life = &overlay->life;
	int least_uv = overlay->rail.floor_uv, suspend = overlay->opps.suspend;

	for (int opp = 0; opp < life->n_safe; opp++) {
		int stock_uv = domain->limits.stock_uv[opp];

		/* Firmware may rely on the voltage across suspend; and no faster OPP may have less.
		 */
		if (opp == suspend && stock_uv > least_uv)
			least_uv = stock_uv;
		life->uv[opp] = on_a_step(overlay,
					  vfcal_max(life->uv[opp], vfcal_min(least_uv, stock_uv)),
					  stock_uv);
		if (life->uv[opp] > stock_uv && life->uv[opp] > overlay->rail.ceiling_uv)
			life->n_safe = opp;
	}
	if (life->n_safe && life->n_safe > suspend)
		return 0;
	return message_fail(
		msg, -ERANGE,
		"the chip may come to need more than stock at %g MHz, its %s OPP; shorten the lifetime or the range, or set above_stock",
		domain->khz[life->n_safe ? suspend : 0] / 1e3, life->n_safe ? "suspend" : "lowest");
}

static int work_out(struct domain_overlay *overlay, const struct cli *cli, struct session *session,
		    size_t domain, const struct tree *tree, struct message *msg)
{
	const struct snapshot *now = overlay->now;
	const struct servo servo = snapshot_servo(now);
	struct fade_planner planner;
	int err = rail_find(&overlay->rail, tree, &now->domain, (int)cli_number(cli, "cpu", -1),
			    msg);

	if (!err)
		err = opps_find(&overlay->opps, tree, overlay->rail.table, &now->domain, msg);
	/* Voltages for years do not rest on an old calibration. */
	if (!err)
		err = session_ask(session, domain, &(struct request){ REQUEST_CALIBRATE }, msg);
	if (!err && !snapshot_has_goal(now))
		err = message_fail(msg, -ENOENT,
				   "an overlay needs a profile; name one in " CONFIG_PATH
				   ", or run 'vfcal tune'");
	if (!err)
		err = state_terms(&overlay->life, cli, session, domain, msg);
	if (err)
		return err;
	planner = snapshot_planner(now);
	if (now->tuned)
		fade_lifetime(&planner, &overlay->life);
	else
		lifetime_plan(&overlay->life, &servo);
	return respect_tree(overlay, msg);
}

static void add_fragments(struct dtbo *dtbo, const struct domain_overlay *overlay)
{
	const struct opp_property *all = overlay->opps.properties;
	const struct vfcal_node *target = NULL;

	for (const struct opp_property *at = all; at < all + overlay->opps.n; at++) {
		uint32_t uv = overlay->life.uv[at->opp];
		/*
		 * The OPP core falls back on the minimum, so that is the target. A target alone
		 * would have to be a step of the regulator exactly, so it gets stock as its
		 * maximum.
		 */
		const fdt32_t cells[] = { cpu_to_fdt32(uv), cpu_to_fdt32(uv),
					  cpu_to_fdt32(uv > at->max_uv ? uv : at->max_uv) };
		bool sound = at->opp < overlay->life.n_safe, first = at->node != target;

		if (sound && uv == (uint32_t)overlay->now->domain.limits.stock_uv[at->opp])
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

static struct message terms_of(const struct domain_overlay *overlay)
{
	const struct lifetime *life = &overlay->life;
	struct message terms;

	message_set(&terms, "chip %s, %g to %g C, for %g years from %.10s",
		    overlay->now->domain.chip_id, life->low_c, life->high_c, life->years,
		    time_format((double)time(NULL)).text);
	return terms;
}

static int save(const char *path, const struct domain_overlay *overlays, size_t n,
		struct message *msg)
{
	char marks[MAX_BOARDS * sizeof(struct message)];
	size_t length = 0;
	struct dtbo dtbo;
	int err;

	dtbo_init(&dtbo);
	for (size_t i = 0; i < n; i++) {
		add_fragments(&dtbo, &overlays[i]);
		length += 1 + snprintf(marks + length, sizeof(struct message), "%s",
				       terms_of(&overlays[i]).text);
	}
	dtbo_target(&dtbo, "/");
	dtbo_set(&dtbo, TREE_MARK, marks, length);
	err = dtbo_save(&dtbo, path, msg);
	dtbo_free(&dtbo);
	return err;
}

static const char *change_of(const struct domain_overlay *overlay, int opp)
{
	int change_uv = overlay->life.uv[opp] - overlay->now->domain.limits.stock_uv[opp];

	if (opp >= overlay->life.n_safe)
		return "disabled";
	if (change_uv)
		return change_uv < 0 ? "lowered" : "raised";
	return opp == overlay->opps.suspend ? "suspend" : "stock";
}

static void put_opp(struct table_writer *writer, const struct domain_overlay *overlay, int opp)
{
	const struct domain *domain = &overlay->now->domain;
	const struct lifetime *life = &overlay->life;
	double sound = opp < life->n_safe ? 1 : NAN;

	table_put_text(writer, domain->chip_id);
	table_put_number(writer, domain->khz[opp] / 1e3);
	table_put_number(writer, domain->limits.stock_uv[opp] / 1e6);
	table_put_number(writer, sound * life->uv[opp] / 1e6);
	table_put_number(writer, sound * 100 * snapshot_saved(overlay->now, opp, life->uv[opp]));
	table_put_number(writer, 1e3 * life->wear_v);
	table_put_text(writer, change_of(overlay, opp));
}

static void warn(const struct domain_overlay *overlay)
{
	const struct domain *domain = &overlay->now->domain;
	int n_at_stock = 0;

	for (int opp = 0; opp < overlay->life.n_safe; opp++)
		n_at_stock += !strcmp(change_of(overlay, opp), "stock");
	if (n_at_stock)
		input_warn(
			"%s: the guards leave no room below stock at %d of the OPPs; those rest on stock's own margin",
			domain->name, n_at_stock);
	if (overlay->life.n_safe < domain->limits.n_opps)
		input_warn(
			"%s: the chip may come to need more than it is allowed from %g MHz up; those OPPs are disabled",
			domain->name, domain->khz[overlay->life.n_safe] / 1e3);
}

static void show(const struct cli *cli, const struct domain_overlay *overlays, size_t n)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },   { "frequency_mhz", COLUMN_EXACT },
		{ "stock_v", 5 },	   { "voltage_v", 5 },
		{ "saved_pct", 1 },	   { "wear_mv", 1 },
		{ "change", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (size_t i = 0; i < n; i++)
		for (int opp = 0; opp < overlays[i].now->domain.limits.n_opps; opp++)
			put_opp(writer, &overlays[i], opp);
	table_close(writer);
	for (const struct domain_overlay *overlay = overlays; overlay < overlays + n; overlay++) {
		if (cli_format(cli) == FORMAT_TEXT)
			printf("\nOnly for %s.\n", terms_of(overlay).text);
		warn(overlay);
	}
}

static int work_out_all(struct domain_overlay *overlays, size_t *n, const struct cli *cli,
			struct session *session, const struct tree *tree, struct message *msg)
{
	int err = 0;

	for (size_t i = 0; !err && i < session_count(session); i++) {
		struct domain_overlay *overlay = &overlays[*n];

		overlay->now = session_snapshot(session, i);
		if ((*n)++ && cli_given(cli, "cpu"))
			return message_fail(msg, CLI_USAGE,
					    "with several domains, --cpu needs --device");
		err = work_out(overlay, cli, session, i, tree, msg);
		for (const struct domain_overlay *other = overlays; !err && other < overlay;
		     other++)
			if (other->rail.table == overlay->rail.table)
				err = tree_refuse(tree, overlay->rail.table, msg,
						  "not supported: one table for several domains");
	}
	return err;
}

/* The driver need not steer a domain, as long as it shows its table. */
static int can_export(struct session *session, size_t domain, struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	int err = now->tuned ? 0 : snapshot_check_calibrates(now, msg);

	return err || now->domain.limits.n_opps ? err : snapshot_check_takes_plans(now, msg);
}

int export_overlay(const struct cli *cli, struct session *session, struct message *msg)
{
	struct domain_overlay overlays[MAX_BOARDS] = {};
	struct tree tree;
	size_t n = 0;
	int err = session_filter(session, can_export, msg);

	if (err)
		return err;
	if (session_snapshot(session, 0)->simulated && !cli_given(cli, "dtb"))
		return message_fail(msg, CLI_USAGE, "a simulated chip needs --dtb");
	err = tree_load(&tree, cli_text(cli, "dtb", MACHINE_BOOTED_TREE), msg);
	if (!err && vfcal_property(tree.root, TREE_MARK))
		err = message_fail(
			msg, -EINVAL,
			"%s: has an overlay of vfcal's already; boot without it, and export again",
			tree.path);
	if (!err)
		err = work_out_all(overlays, &n, cli, session, &tree, msg);
	if (!err)
		err = save(cli_text(cli, "output", NULL), overlays, n, msg);
	if (!err)
		show(cli, overlays, n);
	for (size_t i = 0; i < n; i++)
		free(overlays[i].opps.properties);
	tree_free(&tree);
	return err;
}
