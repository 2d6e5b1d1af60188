// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal status --explain' breaks each planned voltage into Vmin and its guard bands. */
#include "base/util.h"
#include "vfcal/board/status.h"

static const struct table_column columns[] = {
	{ "frequency_mhz", COLUMN_EXACT },
	{ "need_v", 4 },
	{ "band_mv", 1 },
	{ "model_mv", 1 },
	{ "wear_mv", 1 },
	{ "droop_mv", 1 },
	{ "rail_mv", 1 },
	{ "rounding_mv", 1 },
	{ "limit_mv", 1 },
	{ "goal_v", 5 },
	{ "target_v", 5 },
#define DEVICE_COLUMN 11
	{ "device", COLUMN_TEXT },
	{ "retune_mv", 1 },
};

static const char legend[] =
	"\nneed      what this chip needs on the die, at this temperature\n"
	"band      the worst temperature that the band, and a hot spot, may hide\n"
	"model     the error of the estimate, and any guard after an interrupted trial\n"
	"wear      wear until the next calibration, and on paths that no ring runs\n"
	"droop     the configured supply droop\n"
	"rail      the regulator's error, as the TV sensors see it, taken back out\n"
	"rounding  up to a voltage that the regulator has, or to stock\n"
	"limit     the floor, the lot's lowest voltage, stock or the ceiling\n"
	"These add up to goal_v. target_v is in force now.\n";

static const char tuned_legend[] =
	"\nOn a tuned domain:\n"
	"need      the lowest voltage that passed a trial\n"
	"band      the way from the tuning's temperature to the worst one of the band\n"
	"model     what the workloads miss, and any guard after an interrupted trial\n"
	"wear      the most that the chip may have worn since, by the end of the lease\n"
	"droop     the configured supply droop\n"
	"rounding  up to a voltage that the regulator has, or to stock\n"
	"limit     the floor, stock, or what a faster OPP passed at\n"
	"These add up to goal_v. target_v is in force now. retune_mv is what 'vfcal tune'\n"
	"would take off now, if the chip has not changed.\n";

static void put_rows(struct table_writer *writer, const struct snapshot *now, size_t n_columns)
{
	const struct vfcal_band *band = snapshot_band(now);

	for (int opp = 0; opp < now->domain.limits.n_opps; opp++) {
		double parts_v[N_PARTS];

		snapshot_explain(now, opp, parts_v);
		table_put_number(writer, now->domain.khz[opp] / 1e3);
		for (int i = 0; i < N_PARTS; i++)
			table_put_number(writer, parts_v[i] * (i == PART_NEED ? 1 : 1e3));
		table_put_number(writer, band->uv[opp] / 1e6);
		table_put_number(writer, now->status.target_uv[opp] / 1e6);
		if (n_columns > DEVICE_COLUMN)
			table_put_text(writer, now->domain.name);
		if (n_columns > DEVICE_COLUMN + 1)
			table_put_number(writer, 1e3 * snapshot_retune_gain_v(now, opp));
	}
}

static int check(struct session *session, size_t domain, struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	int err = snapshot_check_takes_plans(now, msg) ?:
							 session_ensure_sweep(session, domain, msg);

	if (err)
		return err;
	if (!snapshot_has_goal(now))
		return message_fail(
			msg, -ENOENT,
			"there is nothing to explain without a profile; name one in " CONFIG_PATH
			", or run 'vfcal tune'");
	if (!snapshot_band(now))
		return message_fail(
			msg, -ERANGE,
			"the voltages are stock: the temperature is outside the calibrated range");
	return 0;
}

int explain_print(const struct cli *cli, struct session *session, struct message *msg)
{
	bool text = cli_format(cli) == FORMAT_TEXT, any_tuned = false, all_tuned = true;
	int err = session_filter(session, check, msg);
	size_t n_columns = ARRAY_SIZE(columns);
	struct table_writer *writer;

	if (err)
		return err;
	for (size_t i = 0; i < session_count(session); i++) {
		any_tuned |= session_snapshot(session, i)->tuned;
		all_tuned &= session_snapshot(session, i)->tuned;
	}
	if (text && !any_tuned)
		n_columns = DEVICE_COLUMN + (session_count(session) > 1);
	writer = cli_table(cli, columns, n_columns);
	for (size_t i = 0; i < session_count(session); i++)
		put_rows(writer, session_snapshot(session, i), n_columns);
	table_close(writer);
	if (text && !all_tuned)
		fputs(legend, stdout);
	if (text && any_tuned)
		fputs(tuned_legend, stdout);
	return 0;
}
