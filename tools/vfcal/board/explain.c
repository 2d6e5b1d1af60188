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
	{ "device", COLUMN_TEXT },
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

static void put_rows(struct table_writer *writer, const struct snapshot *now, bool named)
{
	const struct vfcal_band *band = snapshot_band(now);
	struct servo servo = snapshot_servo(now);

	for (int opp = 0; opp < now->domain.limits.n_opps; opp++) {
		double parts_v[N_PARTS];

		servo_explain(&servo, band, opp, now->status.temperature_c, parts_v);
		table_put_number(writer, now->domain.khz[opp] / 1e3);
		for (int i = 0; i < N_PARTS; i++)
			table_put_number(writer, parts_v[i] * (i == PART_NEED ? 1 : 1e3));
		table_put_number(writer, band->uv[opp] / 1e6);
		table_put_number(writer, now->status.target_uv[opp] / 1e6);
		if (named)
			table_put_text(writer, now->domain.name);
	}
}

static int check(struct session *session, size_t domain, struct message *msg)
{
	const struct snapshot *now = session_snapshot(session, domain);
	int err = snapshot_check_takes_plans(now, msg) ?:
							 session_ensure_sweep(session, domain, msg);

	if (err)
		return err;
	if (!now->has_vmin)
		return message_fail(
			msg, -ENOENT,
			"there is nothing to explain without a profile; name one in " CONFIG_PATH);
	if (!snapshot_band(now))
		return message_fail(
			msg, -ERANGE,
			"the voltages are stock: the temperature is outside the calibrated range");
	return 0;
}

int explain_print(const struct cli *cli, struct session *session, struct message *msg)
{
	bool text = cli_format(cli) == FORMAT_TEXT, named = !text || session_count(session) > 1;
	int err = session_filter(session, check, msg);
	struct table_writer *writer;

	if (err)
		return err;
	writer = cli_table(cli, columns, ARRAY_SIZE(columns) - !named);
	for (size_t i = 0; i < session_count(session); i++)
		put_rows(writer, session_snapshot(session, i), named);
	table_close(writer);
	if (text)
		fputs(legend, stdout);
	return 0;
}
