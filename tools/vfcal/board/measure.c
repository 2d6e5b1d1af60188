// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal measure' takes a sweep and prints the raw readings. */
#include <math.h>

#include "cli/progress.h"
#include "vfcal/board/rows.h"
#include "vfcal/commands.h"

static void print_cell(double value, int decimals)
{
	if (isnan(value))
		printf("%10s", "-");
	else
		printf("%10.*f", decimals, value);
}

/* For people: a line for each instrument, and a column for each point. */
static void print_text(const struct snapshot *now)
{
	const struct layout *layout = &now->domain.layout;
	const struct sweep *sweep = &now->sweep;

	printf("%s, chip %s", now->domain.name, now->domain.chip_id);
	if (!isnan(sweep->points->temperature_c))
		printf(", at %.0f C", sweep->points->temperature_c);
	printf("\n%-14s", "voltage_v");
	for (size_t i = 0; i < sweep->n; i++)
		print_cell(sweep->points[i].voltage_v, 4);
	for (size_t value = domain_has_self_test(&now->domain) ? VALUE_DELAY : VALUE_FIRST_RING;
	     value < layout_size(layout); value++) {
		printf("\n%-14s", layout_name(layout, value).text);
		for (size_t i = 0; i < sweep->n; i++)
			print_cell(sweep->points[i].values[value],
				   sweep->points->values[value] < 1 ? 6 : 3);
	}
	putchar('\n');
}

/* For programs: the shape of field data. */
static void print_rows(const struct cli *cli, const struct session *session)
{
	struct rows rows;

	rows_open(&rows, stdout, cli_format(cli), session, ROWS_OF_FIELD);
	for (size_t i = 0; i < session_count(session); i++) {
		const struct snapshot *now = session_snapshot(session, i);

		for (const struct sample *point = now->sweep.points;
		     point < now->sweep.points + now->sweep.n; point++) {
			table_put_text(rows.writer, now->domain.chip_id);
			rows_put(&rows, &now->domain.layout, point->voltage_v, point->temperature_c,
				 point->values);
		}
	}
	table_close(rows.writer);
}

static int measure_session(const struct cli *cli, struct session *session, struct message *msg)
{
	int err;

	progress_show("Measuring", 0, session_count(session));
	err = session_ask_all(session, &(struct request){ REQUEST_MEASURE }, msg);
	progress_end();
	if (err)
		return err;
	if (cli_format(cli) != FORMAT_TEXT)
		print_rows(cli, session);
	for (size_t i = 0; cli_format(cli) == FORMAT_TEXT && i < session_count(session); i++)
		print_text(session_snapshot(session, i));
	return 0;
}

static int measure(const struct cli *cli, struct message *msg)
{
	return session_run(cli, measure_session, msg);
}

const struct cli_command measure_command = {
	.name = "measure",
	.summary = "Read the rings and the self-test at each stock voltage",
	.details =
		"It needs no profile, and changes and stores nothing. The voltage is the\n"
		"regulator's, and the temperature is the thermometer's. A domain that cannot be\n"
		"steered gives its rings as they are now.",
	.examples = "sudo vfcal measure\nsudo vfcal measure --format csv >readings.csv",
	.options =
		(const struct cli_option[]){
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = measure,
};
