// SPDX-License-Identifier: GPL-2.0-only
#include "cli/options.h"

#include <getopt.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "cli/help.h"
#include "io/number.h"

/* getopt_long() returns this plus the option's place in the table. */
#define FIRST_OPTION 256
#define HELP_ASKED 1

struct cli_words cli_list(const struct cli *cli, const char *name)
{
	for (size_t i = 0; cli->command->options[i].name; i++)
		if (!strcmp(cli->command->options[i].name, name))
			return cli->given[i];
	return (struct cli_words){};
}

bool cli_given(const struct cli *cli, const char *name)
{
	return cli_list(cli, name).n;
}

const char *cli_text(const struct cli *cli, const char *name, const char *fallback)
{
	struct cli_words list = cli_list(cli, name);

	return list.n ? list.words[list.n - 1] : fallback;
}

bool cli_is(const struct cli *cli, const char *name, const char *word)
{
	return !strcmp(cli_text(cli, name, ""), word);
}

double cli_number(const struct cli *cli, const char *name, double fallback)
{
	double value;

	return number_parse(cli_text(cli, name, ""), &value) ? value : fallback;
}

enum format cli_format(const struct cli *cli)
{
	if (cli_is(cli, "format", "csv"))
		return FORMAT_CSV;
	return cli_is(cli, "format", "json") ? FORMAT_JSON : FORMAT_TEXT;
}

struct table_writer *cli_table(const struct cli *cli, const struct table_column *columns, size_t n)
{
	return table_open(stdout, cli_format(cli), columns, n);
}

static void append(struct cli_words *list, const char *word)
{
	list->words = xgrow(list->words, list->n, sizeof(char *));
	list->words[list->n++] = word;
}

static bool is_choice(const char *choices, const char *word)
{
	for (;;) {
		size_t length = strcspn(choices, "|");

		if (length == strlen(word) && !strncmp(choices, word, length))
			return true;
		if (!choices[length])
			return false;
		choices += length + 1;
	}
}

static int check_value(const struct cli_option *option, const char *word, struct message *msg)
{
	bool whole = option->kind == CLI_INTEGER;
	double value;

	if (option->kind == CLI_CHOICE && !is_choice(option->value, word))
		return message_fail(msg, CLI_USAGE, "--%s takes %s, not '%s'", option->name,
				    option->value, word);
	if (option->kind != CLI_NUMBER && !whole)
		return 0;
	if (!number_parse(word, &value) || value < option->min || value > option->max ||
	    (whole && value != floor(value)))
		return message_fail(msg, CLI_USAGE,
				    "--%s takes a %snumber from %.10g to %.10g, not '%s'",
				    option->name, whole ? "whole " : "", option->min, option->max,
				    word);
	return 0;
}

static void describe(const struct cli_option *options, struct option *longs, char *letters)
{
	size_t i;

	letters += strlen(letters);
	for (i = 0; options[i].name; i++) {
		bool valued = options[i].kind != CLI_FLAG;

		longs[i] = (struct option){ options[i].name, valued, NULL, FIRST_OPTION + (int)i };
		if (options[i].letter)
			letters += sprintf(letters, "%c%s", options[i].letter, valued ? ":" : "");
	}
	longs[i] = (struct option){ "help", no_argument, NULL, 'h' };
}

static size_t place_of(const struct cli_option *options, int code)
{
	size_t i = 0;

	if (code >= FIRST_OPTION)
		return code - FIRST_OPTION;
	while (options[i].letter != code)
		i++;
	return i;
}

static int read_words(struct cli *cli, int argc, char **argv, struct message *msg)
{
	const struct cli_option *options = cli->command->options;
	struct option longs[CLI_MAX_OPTIONS + 2] = {};
	char letters[2 * CLI_MAX_OPTIONS + 4] = "-:h";
	struct cli_words *loose = &cli->operands;
	int code;

	describe(options, longs, letters);
	while ((code = getopt_long(argc, argv, letters, longs, NULL)) != -1) {
		size_t i;

		if (code == 'h')
			return HELP_ASKED;
		if (code == ':')
			return message_fail(msg, CLI_USAGE, "%s needs a value", argv[optind - 1]);
		if (code == '?')
			return message_fail(msg, CLI_USAGE, "unknown option %s", argv[optind - 1]);
		if (code == 1) {
			append(loose, optarg);
			continue;
		}
		i = place_of(options, code);
		if (check_value(&options[i], optarg ? optarg : "", msg))
			return CLI_USAGE;
		append(&cli->given[i], optarg ? optarg : "");
		loose = options[i].kind == CLI_LIST ? &cli->given[i] : &cli->operands;
	}
	while (optind < argc)
		append(&cli->operands, argv[optind++]);
	return 0;
}

static int check_complete(const struct cli *cli, struct message *msg)
{
	const struct cli_command *command = cli->command;

	if (cli->operands.n < command->min_operands)
		return message_fail(msg, CLI_USAGE, "missing %s", command->operands);
	if (cli->operands.n > command->max_operands)
		return message_fail(msg, CLI_USAGE, "unexpected '%s'",
				    cli->operands.words[command->max_operands]);
	for (size_t i = 0; command->options[i].name; i++)
		if (command->options[i].required && !cli->given[i].n)
			return message_fail(msg, CLI_USAGE, "missing --%s",
					    command->options[i].name);
	return 0;
}

static int run_command(const struct cli_program *program, const struct cli_command *command,
		       int argc, char **argv, struct message *msg)
{
	struct cli cli = { .command = command };
	int err = read_words(&cli, argc, argv, msg);

	if (err == HELP_ASKED) {
		help_command(stdout, program, command);
		err = 0;
	} else if (!err) {
		err = check_complete(&cli, msg) ?: command->run(&cli, msg);
	}
	free(cli.operands.words);
	for (size_t i = 0; i < CLI_MAX_OPTIONS; i++)
		free(cli.given[i].words);
	return err;
}

static int dispatch(const struct cli_program *program, int argc, char **argv, const char **name,
		    struct message *msg)
{
	const char *word = argc > 1 ? argv[1] : "";

	if (!strcmp(word, "--version")) {
		printf("%s %s\n", program->name, VFCAL_VERSION_TEXT);
		return 0;
	}
	if (!program->commands[0]->name)
		return run_command(program, program->commands[0], argc, argv, msg);
	if (!strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help")) {
		help_program(stdout, program);
		return 0;
	}
	for (const struct cli_command *const *command = program->commands; *command; command++) {
		if (!strcmp((*command)->name, word)) {
			*name = word;
			return run_command(program, *command, argc - 1, argv + 1, msg);
		}
	}
	if (argc > 1)
		return message_fail(msg, CLI_USAGE, "unknown command '%s'", word);
	return message_fail(msg, CLI_USAGE, "no command given");
}

/* GSL's own handler aborts, whatever the cause. */
static void on_gsl_error(const char *reason, const char *file, int line, int code)
{
	if (code == GSL_ENOMEM)
		out_of_memory();
	gsl_stream_printf("ERROR", file, line, reason);
	abort();
}

int cli_main(const struct cli_program *program, int argc, char **argv)
{
	static char output[1 << 16];
	struct message msg = {};
	const char *name = "";
	int err;

	/* A table of millions of rows would otherwise take a system call for each hundred. */
	if (!isatty(STDOUT_FILENO))
		setvbuf(stdout, output, _IOFBF, sizeof(output));
	gsl_set_error_handler(on_gsl_error);
	err = dispatch(program, argc, argv, &name, &msg);
	if ((fflush(stdout) || ferror(stdout)) && !err)
		err = message_fail(&msg, -EIO,
				   "cannot write to standard output; is the disk full?");
	if (err == CLI_USAGE) {
		fprintf(stderr, "%s: %s; see '%s%s%s --help'\n", program->name, msg.text,
			program->name, *name ? " " : "", name);
		return 2;
	}
	if (err)
		fprintf(stderr, "%s: %s\n", program->name, msg.text);
	return err ? 1 : 0;
}
