// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal tune' finds the voltages of a chip that has no monitor block, by trying them. */
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/units.h"
#include "base/util.h"
#include "sim/open.h"
#include "vfcal/commands.h"
#include "vfcal/tune/tune.h"

static bool is_listed(const char *name, const char *const *names)
{
	while (*names && strcmp(*names, name) != 0)
		names++;
	return *names;
}

/* The first option given that is, or with !@listed is not, among @names. */
static const char *find_given(const struct cli *cli, const char *const *names, bool listed)
{
	for (const struct cli_option *option = cli->command->options; option->name; option++)
		if (cli_given(cli, option->name) && is_listed(option->name, names) == listed)
			return option->name;
	return NULL;
}

static int check_options(const struct cli *cli, bool simulated, struct message *msg)
{
	static const char *const actions[] = { "resume", "abandon", "show", NULL };
	static const char *const only_simulated[] = { "opp", "temperature", "ring", "seed", NULL };
	static const char *const only_real[] = {
		"resume",     "abandon",     "show",	     "command", "max-temperature",
		"clock-loss", "no-watchdog", "allow-writes", NULL,
	};
	const char *action = find_given(cli, actions, true);
	const char *wrong = find_given(cli, simulated ? only_real : only_simulated, true);

	if (wrong)
		return message_fail(msg, CLI_USAGE, "--%s needs %s", wrong,
				    simulated ? "a real board" : "--device sim:CHIP");
	if (!action)
		return 0;
	wrong = find_given(cli,
			   (const char *const[]){ action, "config", "format", "yes",
						  cli_given(cli, "show") ? "device" : NULL, NULL },
			   false);
	return wrong ? message_fail(msg, CLI_USAGE, "--%s does not go with --%s", wrong, action) :
		       0;
}

/* After a reset the tuning carries on in another folder, and a slip would show only at its end. */
static int take_rows_path(struct journal *wanted, const char *path, struct message *msg)
{
	char *copy = xstrdup(path), *folder = realpath(dirname(copy), NULL);
	const char *slash = strrchr(path, '/');
	int err = folder && !access(folder, W_OK) ? 0 : message_errno(msg, path);

	if (!err && snprintf(wanted->rows_path, sizeof(wanted->rows_path), "%s/%s", folder,
			     slash ? slash + 1 : path) >= (int)sizeof(wanted->rows_path))
		err = message_fail(msg, -ENAMETOOLONG, "--rows: the path is too long");
	free(folder);
	free(copy);
	return err;
}

static int take_settings(const struct cli *cli, struct journal *wanted, struct message *msg)
{
	struct search_settings *search = &wanted->search_settings;
	struct rig_settings *rig = &wanted->rig_settings;

	*wanted = (struct journal){ SEARCH_SETTINGS_DEFAULT, RIG_SETTINGS_DEFAULT };
	search->trial_s = (int)cli_number(cli, "trial-seconds", search->trial_s);
	search->soak_s = (int)cli_number(cli, "soak-seconds", search->soak_s);
	search->max_opps = (int)cli_number(cli, "opps", search->max_opps);
	rig->max_temperature_c = cli_number(cli, "max-temperature", rig->max_temperature_c);
	rig->clock_loss = cli_number(cli, "clock-loss", 100 * rig->clock_loss) / 100;
	rig->without_watchdog = cli_given(cli, "no-watchdog");
	rig->allow_writes = cli_given(cli, "allow-writes");
	if (cli_given(cli, "command") && own_command_validate(cli_text(cli, "command", ""), msg)) {
		message_prefix(msg, "--command");
		return CLI_USAGE;
	}
	snprintf(rig->command, sizeof(rig->command), "%s", cli_text(cli, "command", ""));
	return cli_given(cli, "rows") ? take_rows_path(wanted, cli_text(cli, "rows", ""), msg) : 0;
}

static int run(const struct cli *cli, struct message *msg)
{
	const char *chip_path = sim_device_chip(cli_text(cli, "device", NULL));
	struct journal *wanted = xcalloc(1, sizeof(*wanted));
	int err = check_options(cli, chip_path, msg) ?: take_settings(cli, wanted, msg);

	if (!err)
		err = chip_path ? tune_simulated(cli, chip_path, wanted, msg) :
				  tune_real(cli, wanted, msg);
	free(wanted);
	return err;
}

const struct cli_command tune_command = {
	.name = "tune",
	.summary = "Find the voltages that this chip needs, by trying them",
	.details =
		"It needs no monitor block and no profile. It lowers each OPP until the chip fails,\n"
		"so THE BOARD RESETS several times, and it carries on after each. It says what it\n"
		"will do, and asks first. Afterwards, 'vfcal apply' runs on what it has found.",
	.examples = "sudo vfcal tune\n"
		    "sudo vfcal tune --command 'stress-ng --cpu 0 --verify'\n"
		    "vfcal tune --device sim:examples/n45/chips/typical.csv",
	.options =
		(const struct cli_option[]){
			{ "yes", CLI_FLAG, NULL, "do not ask", .letter = 'y' },
			{ "show", CLI_FLAG, NULL,
			  "print how far a tuning is, and the last result" },
			{ "resume", CLI_FLAG, NULL, "carry on after a reset, if a tuning is open" },
			{ "abandon", CLI_FLAG, NULL, "close a tuning that a reset left open" },
			{ "command", CLI_TEXT, "'PROGRAM ARG...'",
			  "a further workload; no shell runs it" },
			{ "trial-seconds", CLI_INTEGER, "N",
			  "how long each voltage is tried (default: 10)", 1, SEARCH_MAX_TRIAL_S },
			{ "soak-seconds", CLI_INTEGER, "N",
			  "how long the whole plan is tried (default: 180)", 1, SECONDS_PER_DAY },
			{ "opps", CLI_INTEGER, "N", "how many OPPs to try, at most (default: 6)", 2,
			  VFCAL_MAX_OPPS },
			{ "max-temperature", CLI_NUMBER, "C", "pause at this heat (default: 95)", 0,
			  150 },
			{ "clock-loss", CLI_NUMBER, "PERCENT",
			  "the loss that fails; 0 is never (default: 1)", 0, 50 },
			{ "no-watchdog", CLI_FLAG, NULL, "tune even if nothing can end a hang" },
			{ "allow-writes", CLI_FLAG, NULL,
			  "tune even if some storage stays writable" },
			{ "rows", CLI_TEXT, "FILE",
			  "also write the result as rows for 'vfcal fit'" },
			{ "device", CLI_TEXT, "NAME|sim:CHIP",
			  "one domain, or a simulated chip (default: all)" },
			{ "config", CLI_TEXT, "FILE", "the daemon's (default: " CONFIG_PATH ")" },
			{ "opp", CLI_TEXT, "OPP",
			  "a simulated chip's stock table (default: opp.csv near it)" },
			{ "temperature", CLI_NUMBER, "C", "a simulated chip's (default: 40)", -100,
			  200 },
			{ "ring", CLI_TEXT, "COLUMN",
			  "give a simulated chip this ring, for --rows" },
			{ "seed", CLI_INTEGER, "N", "of a simulated chip's failures", 0, 1e15 },
			CLI_FORMAT_OPTION,
			{},
		},
	.run = run,
};
