// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal status' shows what each domain runs at, and why. */
#include "vfcal/board/status.h"

#include <math.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"
#include "vfcal/commands.h"

/* With the lines above them, this many fill a screen of 24. */
#define MAX_TEXT_OPPS 12
#define LEAST_GAIN_V 0.003

struct span_text span_format(double span_s)
{
	struct span_text span;

	if (span_s < 120)
		snprintf(span.text, sizeof(span.text), "%.0f s", span_s);
	else if (span_s < 7200)
		snprintf(span.text, sizeof(span.text), "%.0f min", span_s / 60);
	else if (span_s < 2 * SECONDS_PER_DAY)
		snprintf(span.text, sizeof(span.text), "%.1f h", span_s / 3600);
	else if (span_s < 730 * SECONDS_PER_DAY)
		snprintf(span.text, sizeof(span.text), "%.0f days", span_s / SECONDS_PER_DAY);
	else
		snprintf(span.text, sizeof(span.text), "%.1f years",
			 span_s / SECONDS_PER_DAY / DAYS_PER_YEAR);
	return span;
}

static double goal_v(const struct snapshot *now, int opp)
{
	const struct vfcal_band *band = snapshot_band(now);

	return band ? band->uv[opp] / 1e6 : NAN;
}

static const char *opp_note(const struct snapshot *now, int opp)
{
	if (now->status.cap_khz && now->domain.khz[opp] > now->status.cap_khz)
		return "capped";
	return now->domain.turbo[opp] ? "turbo" : NULL;
}

static const struct table_column columns[] = {
	{ "frequency_mhz", COLUMN_EXACT },
	{ "stock_v", 5 },
	{ "goal_v", 5 },
	{ "target_v", 5 },
	{ "saved_pct", 1 },
	{ "note", COLUMN_TEXT },
#define N_OPP_COLUMNS 6
	{ "device", COLUMN_TEXT },
	{ "chip", COLUMN_TEXT },
	{ "state", COLUMN_TEXT },
	{ "mode", COLUMN_TEXT },
	{ "daemon", COLUMN_TEXT },
	{ "cause", COLUMN_TEXT },
	{ "warning", COLUMN_TEXT },
	{ "shortfall", COLUMN_TEXT },
	{ "alarm", 0 },
	{ "settled", 0 },
	{ "on_trial", 0 },
	{ "temperature_c", 1 },
	{ "clock_mhz", COLUMN_EXACT },
	{ "rail_v", 5 },
	{ "rail_error_mv", 1 },
	{ "aging_ps", 1 },
	{ "wear_mv", 1 },
	{ "margin_mv", 1 },
	{ "calibrations", 0 },
	{ "since_s", 0 },
	{ "next_s", 0 },
	{ "lease_s", 0 },
	{ "floor_v", 5 },
	{ "ceiling_v", 5 },
	{ "rail_check", COLUMN_TEXT },
	{ "steerable", 0 },
	{ "trial_guard_mv", 1 },
	{ "retry_s", 0 },
	{ "source", COLUMN_TEXT },
	{ "tuned_s", 0 },
	{ "retune_mv", 1 },
};

static void put_opp(struct table_writer *writer, const struct snapshot *now, int opp)
{
	double known = opp < now->domain.limits.n_opps ? 1 : NAN;
	double steered = now->steerable ? 1 : NAN;

	table_put_number(writer, known * now->domain.khz[opp] / 1e3);
	table_put_number(writer, known * now->domain.limits.stock_uv[opp] / 1e6);
	table_put_number(writer, goal_v(now, opp));
	table_put_number(writer, steered * now->status.target_uv[opp] / 1e6);
	table_put_number(writer,
			 steered * 100 * snapshot_saved(now, opp, now->status.target_uv[opp]));
	table_put_text(writer, opp_note(now, opp));
}

static const char *or_null(const struct message *msg)
{
	return msg->text[0] ? msg->text : NULL;
}

static const char *source_of(const struct snapshot *now)
{
	if (now->fade.n)
		return now->predicted ? "ring" : "tuning";
	return now->has_vmin ? "profile" : NULL;
}

static void put_domain(struct table_writer *writer, const struct snapshot *now)
{
	const struct board_status *status = &now->status;
	double mv = now->has_vmin ? 1e3 : NAN;
	const double numbers[] = {
		now->alarm,
		now->settled,
		now->on_trial,
		status->temperature_c,
		status->clock_khz ? status->clock_khz / 1e3 : NAN,
		status->rail_uv ? status->rail_uv / 1e6 : NAN,
		mv * now->vmin.rail_error_v,
		snapshot_aging_ps(now),
		mv * wear_mean_v(&now->vmin.wear),
		mv * now->advice.margin_v,
		(double)now->n_calibrations,
		now->since_s,
		now->next_s,
		status->lease_s,
		now->steerable ? now->domain.limits.floor_uv / 1e6 : NAN,
		now->steerable ? now->domain.limits.ceiling_uv / 1e6 : NAN,
	};

	table_put_text(writer, now->domain.name);
	table_put_text(writer, now->domain.chip_id);
	table_put_text(writer, snapshot_state(now));
	table_put_text(writer, now->applying ? "apply" : "monitor");
	table_put_text(writer, now->running ? "running" : "absent");
	table_put_text(writer, or_null(&now->why_stock));
	table_put_text(writer, or_null(&now->warning));
	table_put_text(writer, or_null(&now->shortfall));
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		table_put_number(writer, numbers[i]);
	table_put_text(writer, status->rail_check[0] ? status->rail_check : NULL);
	table_put_number(writer, now->steerable);
	table_put_number(writer, 1e3 * now->trial_guard_v);
	table_put_number(writer, now->retry_s);
	table_put_text(writer, source_of(now));
	table_put_number(writer, snapshot_tuned_s(now));
	table_put_number(writer, 1e3 * snapshot_mean_retune_gain_v(now));
}

static void print_state(const struct snapshot *now)
{
	if (!now->status.in_band)
		printf("State:       %s: %s\n", snapshot_state(now), now->why_stock.text);
	else
		printf("State:       calibrated%s%s, lease ends in %s\n",
		       now->running && !now->settled ? ", settling" : "",
		       now->on_trial ? ", on trial" : "", span_format(now->status.lease_s).text);
	if (!isnan(now->confirm_s))
		printf("Unconfirmed: stock in %s, unless you run 'vfcal apply --confirm'\n",
		       span_format(now->confirm_s).text);
	if (now->trial_guard_v)
		printf("Guard:       %g mV more after an interrupted trial, until 'vfcal apply'\n",
		       1e3 * now->trial_guard_v);
	if (!isnan(now->retry_s))
		printf("Trial:       lower voltages are tried in %s\n",
		       span_format(fmax(0, now->retry_s)).text);
	if (now->shortfall.text[0])
		printf("ALARM:       %s\n", now->shortfall.text);
	if (now->warning.text[0])
		printf("Warning:     %s\n", now->warning.text);
}

static void print_now(const struct board_status *status)
{
	if (!status->clock_khz || !status->rail_uv)
		return;
	printf("Now:         %g MHz, the regulator reports %.4f V", status->clock_khz / 1e3,
	       status->rail_uv / 1e6);
	if (!isnan(status->temperature_c))
		printf(", %.0f C", status->temperature_c);
	putchar('\n');
}

static void print_rail(const struct snapshot *now)
{
	bool sensed = now->has_vmin && now->domain.layout.n_sensors &&
		      !isnan(now->vmin.rail_error_v);
	const char *check = now->status.rail_check;

	if (!sensed && !*check)
		return;
	printf("Rail:        ");
	if (sensed)
		printf("%+.1f mV at the die%s", 1e3 * now->vmin.rail_error_v, *check ? "; " : "");
	if (*check)
		printf("%s confirms a raise", strcmp(check, "ring") != 0 ? "nothing" : "a ring");
	putchar('\n');
}

static void print_aging(const struct snapshot *now)
{
	printf("Aging:       ");
	if (snapshot_ages_by_self_test(now))
		printf("%+.1f ps on %.0f ps, ", snapshot_aging_ps(now),
		       now->domain.fuses.values[VALUE_DELAY]);
	else
		printf("by the rings alone, ");
	printf("worth %.1f mV", 1e3 * wear_mean_v(&now->vmin.wear));
	if (!isnan(now->advice.margin_v))
		printf("; stock has %.0f mV to spare", 1e3 * now->advice.margin_v);
	putchar('\n');
}

static void print_tuning(const struct snapshot *now)
{
	const struct fade *fade = &now->fade;
	double tuned_c = fade->at[fade->n - 1].passes[0].temperature_c;
	double gain_v = snapshot_mean_retune_gain_v(now);

	if (now->predicted) {
		printf("Tuned:       never; the profile predicts it by the ring, powered for %s\n",
		       span_format(snapshot_tuned_s(now)).text);
	} else {
		printf("Tuned:       %s of powered time ago",
		       span_format(snapshot_tuned_s(now)).text);
		if (!isnan(tuned_c))
			printf(", at %.0f C", tuned_c);
		printf(fade->n > 1 ? "; %d tunings count\n" : "\n", fade->n);
	}
	if (gain_v >= LEAST_GAIN_V)
		printf("             'vfcal tune' now would win up to %.0f mV more\n",
		       1e3 * gain_v);
	else if (!isnan(gain_v))
		printf("             'vfcal tune' now would win little or nothing\n");
	if (fade->ring.valid)
		printf("Ring:        it guides the plan from %.0f to %.0f C\n", fade->ring.low_c,
		       fade->ring.high_c);
}

/* With no stated floor, a table whose voltages are all alike leaves a plan no room at all. */
static void print_floor(const struct snapshot *now)
{
	const struct vfcal_limits *limits = &now->domain.limits;
	const struct vfcal_band *band = snapshot_band(now);
	int n_held = 0;

	if (!band || !now->steerable || limits->floor_uv < limits->stock_uv[0])
		return;
	while (n_held < limits->n_opps && band->uv[n_held] <= limits->floor_uv)
		n_held++;
	if (n_held)
		printf("Floor:       %g V holds %d of %d OPPs; vfcal,floor-microvolt lowers it\n",
		       limits->floor_uv / 1e6, n_held, limits->n_opps);
}

static void print_opps(const struct snapshot *now)
{
	int n_opps = now->domain.limits.n_opps, n = n_opps < MAX_TEXT_OPPS ? n_opps : MAX_TEXT_OPPS;
	struct table_writer *writer;

	if (n < n_opps)
		printf("OPPs:        %d of %d are shown; --format csv lists all\n", n, n_opps);
	else
		putchar('\n');
	writer = table_open(stdout, FORMAT_TEXT, columns, N_OPP_COLUMNS);
	for (int i = 0; i < n; i++)
		put_opp(writer, now, i ? i * (n_opps - 1) / (n - 1) : 0);
	table_close(writer);
}

static void print_text(const struct snapshot *now)
{
	printf("Device:      %s, chip %s%s\n", now->domain.name, now->domain.chip_id,
	       now->simulated ? " (simulated)" : "");
	print_state(now);
	print_now(&now->status);
	if (now->n_calibrations)
		printf("Calibrated:  %s ago%s%s\n", span_format(now->since_s).text,
		       now->running ? ", next in " : "",
		       now->running ? span_format(now->next_s).text : "");
	print_rail(now);
	if (now->has_vmin)
		print_aging(now);
	if (now->fade.n)
		print_tuning(now);
	print_floor(now);
	if (now->domain.limits.n_opps)
		print_opps(now);
}

void status_print(const struct cli *cli, const struct session *session)
{
	struct table_writer *writer = NULL;

	if (cli_format(cli) != FORMAT_TEXT)
		writer = cli_table(cli, columns, ARRAY_SIZE(columns));
	for (size_t i = 0; i < session_count(session); i++) {
		const struct snapshot *now = session_snapshot(session, i);

		if (!writer) {
			fputs(i ? "\n" : "", stdout);
			print_text(now);
		}
		for (int opp = 0; writer && (!opp || opp < now->domain.limits.n_opps); opp++) {
			put_opp(writer, now, opp);
			put_domain(writer, now);
		}
	}
	if (writer)
		table_close(writer);
}

static int show(const struct cli *cli, struct session *session, struct message *msg)
{
	if (cli_given(cli, "explain"))
		return explain_print(cli, session, msg);
	status_print(cli, session);
	return 0;
}

static int status(const struct cli *cli, struct message *msg)
{
	return session_run(cli, show, msg);
}

const struct cli_command status_command = {
	.name = "status",
	.summary = "Show what each domain runs at, and why",
	.details = "goal_v is what the last calibration advises at this temperature, and target_v\n"
		   "is what is in force. saved_pct is of the dynamic power. rail_v is what the\n"
		   "regulator reports, and rail_check is what confirms that the rail has moved.",
	.examples = "vfcal status\nvfcal status --explain\n"
		    "vfcal status --device sim:examples/n45/chips/typical.csv",
	.options =
		(const struct cli_option[]){
			{ "explain", CLI_FLAG, NULL, "split each voltage into its parts" },
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = status,
};
