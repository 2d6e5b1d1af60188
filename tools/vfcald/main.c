// SPDX-License-Identifier: GPL-2.0-only
/* vfcald is the daemon that keeps each voltage domain calibrated. */
#include <stdlib.h>

#include "base/util.h"
#include "cli/options.h"
#include "vfcald/daemon.h"

static int run(const struct cli *cli, struct message *msg)
{
	struct daemon *daemon = xcalloc(1, sizeof(*daemon));
	int err;

	daemon->config_path = cli_text(cli, "config", NULL);
	err = config_load(&daemon->config, daemon->config_path, msg);
	if (!err && cli_given(cli, "check")) {
		err = check_profiles(&daemon->config, msg);
	} else if (!err) {
		/* Opening starts from stock, which is all that --stock asks: it attaches nothing.
		 */
		if (cli_given(cli, "stock"))
			daemon->config.attach.n = 0;
		err = daemon_open(daemon, msg);
		if (!err && !cli_given(cli, "stock"))
			err = daemon_run(daemon, msg);
		daemon_close(daemon);
	}
	free(daemon);
	return err;
}

int main(int argc, char **argv)
{
	static const struct cli_option options[] = {
		{ "config", CLI_TEXT, "FILE", "default: " CONFIG_PATH, .letter = 'c' },
		{ "check", CLI_FLAG, NULL, "read the configuration and profiles, and exit" },
		{ "stock", CLI_FLAG, NULL, "end the plan that a killed daemon left, and exit" },
		{},
	};
	static const struct cli_command command = {
		.summary = "Keep each voltage domain calibrated",
		.details =
			"It stays in the foreground and logs to standard error. On SIGTERM it\n"
			"restores the stock voltages and exits. On SIGHUP it reads the configuration\n"
			"and the profiles again.",
		.examples = "vfcald\nvfcald --config test.conf --check",
		.options = options,
		.run = run,
	};
	static const struct cli_command *const commands[] = { &command, NULL };
	static const struct cli_program program = { "vfcald",
						    "Keep each voltage domain calibrated.",
						    commands };

	return cli_main(&program, argc, argv);
}
