// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal doctor' says what a machine has, what vfcal can do on it, and what is missing. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "board/sensor.h"
#include "sim/open.h"
#include "vfcal/commands.h"
#include "vfcal/doctor/doctor.h"
#include "vfcal/doctor/dtb.h"

static const struct {
	const char *name, *heading;
} sections[N_SECTIONS] = {
	[HAS] = { "has", "This machine has" },
	[CAN] = { "can", "vfcal can" },
	[LACKS] = { "lacks", "What is missing" },
};

static void print_section(const struct doctor *doctor, enum section section)
{
	const char *last = NULL;

	printf("%s%s:\n", section ? "\n" : "", sections[section].heading);
	for (const struct finding *at = doctor->findings; at < doctor->findings + doctor->n; at++) {
		if (at->section != section)
			continue;
		doctor_print(last && !strcmp(last, at->subject) ? "" : at->subject,
			     at->detail.text);
		last = at->subject;
	}
	if (!last)
		puts("  nothing");
}

static void print_rows(const struct cli *cli, const struct doctor *doctor)
{
	static const struct table_column columns[] = { { "section", COLUMN_TEXT },
						       { "subject", COLUMN_TEXT },
						       { "detail", COLUMN_TEXT } };
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (const struct finding *at = doctor->findings; at < doctor->findings + doctor->n; at++) {
		table_put_text(writer, sections[at->section].name);
		table_put_text(writer, at->subject);
		table_put_text(writer, at->detail.text);
	}
	table_close(writer);
}

static void list_sensors(const struct cli *cli, const char *root)
{
	static const struct table_column columns[] = {
		{ "sensor", COLUMN_TEXT }, { "temperature_c", 1 },     { "voltage_v", 4 },
		{ "path", COLUMN_TEXT },   { "trouble", COLUMN_TEXT },
	};
	struct table_writer *writer = cli_table(cli, columns, ARRAY_SIZE(columns));

	for (enum quantity quantity = 0; quantity < N_QUANTITIES; quantity++) {
		struct sensor *sensors;
		size_t n = sensors_list(&sensors, root, quantity);

		for (size_t i = 0; i < n; i++) {
			struct message trouble;
			double value = NAN;
			int err = sensor_read(&sensors[i], &value, &trouble);

			table_put_text(writer, sensors[i].name);
			table_put_number(writer, quantity == TEMPERATURE ? value : NAN);
			table_put_number(writer, quantity == VOLTAGE ? value : NAN);
			table_put_text(writer, sensors[i].path + strlen(root));
			table_put_text(writer, err ? trouble.text : NULL);
		}
		free(sensors);
	}
	table_close(writer);
}

static void conclude(const struct cli *cli, struct doctor *doctor)
{
	doctor_say(doctor, CAN, "vfcal fit",
		   "learn from a tester's lot, for 'table', 'bin' and 'aging' on files");
	doctor_say(doctor, CAN, "vfcal sim", "run the closed loop on a simulated chip");
	doctor_say(doctor, CAN, "--device sim:CHIP",
		   "try any board command on one; examples/n45/chips has some");
	if (cli_format(cli) != FORMAT_TEXT)
		print_rows(cli, doctor);
	for (enum section section = 0; cli_format(cli) == FORMAT_TEXT && section < N_SECTIONS;
	     section++)
		print_section(doctor, section);
}

static int run_simulated(const struct cli *cli, struct session *session, struct message *msg)
{
	struct doctor *doctor = xcalloc(1, sizeof(*doctor));
	int err = doctor_simulated(doctor, session, msg);

	if (!err)
		conclude(cli, doctor);
	free(doctor->findings);
	free(doctor);
	return err;
}

static int run_on_tree(const struct cli *cli, struct message *msg)
{
	static const char *const own[] = { "dtb", "opps", "format" };

	if (!cli_given(cli, "dtb"))
		return message_fail(msg, CLI_USAGE, "--opps needs --dtb FILE");
	for (const struct cli_option *option = cli->command->options; option->name; option++) {
		size_t i = 0;

		while (i < ARRAY_SIZE(own) && strcmp(own[i], option->name) != 0)
			i++;
		if (i == ARRAY_SIZE(own) && cli_given(cli, option->name))
			return message_fail(msg, CLI_USAGE,
					    "--dtb reads only the tree; leave out --%s",
					    option->name);
	}
	return doctor_dtb(cli, msg);
}

static int run(const struct cli *cli, struct message *msg)
{
	const char *device = cli_text(cli, "device", NULL);
	struct doctor *doctor;

	if (cli_given(cli, "dtb") || cli_given(cli, "opps"))
		return run_on_tree(cli, msg);
	if (sim_device_chip(device) && !cli_given(cli, "sensors"))
		return session_run(cli, run_simulated, msg);
	if (cli_given(cli, "profile") || cli_given(cli, "opp") || cli_given(cli, "years"))
		return message_fail(msg, CLI_USAGE,
				    "--profile, --opp and --years need --device sim:CHIP");
	doctor = xcalloc(1, sizeof(*doctor));
	doctor->device = device;

	/* A file that is wrong is one more thing to tell. The lines before the slip hold. */
	if (config_load(&doctor->config, cli_text(cli, "config", NULL), msg))
		doctor_say(doctor, LACKS, "configuration", "%s", msg->text);
	if (cli_given(cli, "sensors")) {
		list_sensors(cli, doctor->config.root);
	} else {
		doctor_platform(doctor);
		doctor_domains(doctor);
		conclude(cli, doctor);
	}
	free(doctor->findings);
	free(doctor);
	return 0;
}

const struct cli_command doctor_command = {
	.name = "doctor",
	.summary = "Say what this machine has, what vfcal can do on it, and what is missing",
	.details = "It changes nothing, and exits with 0 whatever it finds. Some rings show only\n"
		   "to root. With --dtb it says, on any machine, whether the driver could steer\n"
		   "each CPU domain of that board, and if not, why and what would help.",
	.examples = "vfcal doctor\nsudo vfcal doctor --sensors\nvfcal doctor --dtb board.dtb",
	.options =
		(const struct cli_option[]){
			{ "sensors", CLI_FLAG, NULL,
			  "list the temperatures and voltages, by their names" },
			{ "dtb", CLI_TEXT, "FILE", "judge this device tree, not this machine" },
			{ "opps", CLI_FLAG, NULL,
			  "with --dtb: list each table that the platform could pick" },
			SESSION_OPTIONS,
			SESSION_PROFILE_OPTION,
			CLI_FORMAT_OPTION,
			{},
		},
	.run = run,
};
