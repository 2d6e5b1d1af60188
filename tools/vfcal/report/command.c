// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal report' writes one web page about this board, or about many logs. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memfile.h"
#include "vfcal/aging/setup.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"
#include "vfcal/report/pages.h"

/* 'vfcal report -o *.csv' must not cost a log. */
static int check_output(const char *path, struct message *msg)
{
	const char *ending = strrchr(path, '.') ?: "";
	struct stat old;
	bool is_page;
	FILE *file;

	if (!strcmp(path, "-") || !strncasecmp(ending, ".htm", 4) || stat(path, &old) ||
	    !S_ISREG(old.st_mode) || !old.st_size)
		return 0;
	file = fopen(path, "re");
	is_page = file && fgetc(file) == '<';
	if (file)
		fclose(file);
	if (!is_page)
		return message_fail(msg, CLI_USAGE, "%s is no web page, and would be overwritten",
				    path);
	return 0;
}

/* With no @session, the page is about logs. Nothing is written unless all of it is. */
static int publish(const struct cli *cli, struct session *session, struct message *msg)
{
	const char *path = cli_text(cli, "output", NULL);
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);
	int err = session ? board_page(out, cli, session, msg) : fleet_page(out, cli, msg);
	char *text = memfile_close(&memfile);

	if (!err && !strcmp(path, "-"))
		fputs(text, stdout);
	else if (!err)
		err = file_replace(path, text, msg);
	free(text);
	return err;
}

static int report(const struct cli *cli, struct message *msg)
{
	static const char *const of_logs[] = { "top", NULL };
	static const char *const of_boards[] = { "device", "config", "opp", "years", NULL };
	bool logs = cli->operands.n;
	int err = check_output(cli_text(cli, "output", NULL), msg);

	if (!err && !logs)
		err = aging_setup_refuse(cli, msg);
	if (err)
		return err;
	for (const char *const *name = logs ? of_boards : of_logs; *name; name++)
		if (cli_given(cli, *name))
			return message_fail(msg, CLI_USAGE, "--%s %s LOG", *name,
					    logs ? "does not go with" : "needs");
	return logs ? publish(cli, NULL, msg) : session_run(cli, publish, msg);
}

static const struct cli_option options[] = {
	{ "output", CLI_TEXT, "FILE.html", "where to write it; - is standard output",
	  .required = true, .letter = 'o' },
	PROFILE_OPTION(false),
	{ "margin-ps", CLI_NUMBER, "PS", "also forecast when this much aging is reached", 1e-3,
	  1e12 },
	{ "top", CLI_INTEGER, "N", "how many chips of the logs get charts (default: 6)", 1, 1000 },
	AGING_LOG_OPTIONS,
	SESSION_OPTIONS,
	INPUT_OPTIONS,
	{},
};

const struct cli_command report_command = {
	.name = "report",
	.operands = "[LOG...]",
	.max_operands = SIZE_MAX,
	.summary = "Write one web page about this board, or about many logs",
	.details =
		"The page needs no other file and no network. A LOG is what 'vfcal aging' reads.\n"
		"Rows with the same chip belong together, whichever file they are in.",
	.examples = "vfcal report -o board.html\n"
		    "vfcal report --device sim:examples/n45/chips/wearing.csv -o board.html\n"
		    "vfcal report logs/*.csv --profile profile.json -o fleet.html",
	.options = options,
	.run = report,
};
