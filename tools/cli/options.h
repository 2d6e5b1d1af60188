/* SPDX-License-Identifier: GPL-2.0-only */
/* Parse command lines. One table for each command gives its options' types, ranges and help. */
#ifndef VFCAL_CLI_OPTIONS_H
#define VFCAL_CLI_OPTIONS_H

#include <errno.h>
#include <stdbool.h>

#include "base/message.h"
#include "io/table-writer.h"

#define CLI_MAX_OPTIONS 64
/* The error that gives exit status 2. Any other gives 1. */
#define CLI_USAGE (-EBADRQC)

enum cli_kind {
	CLI_TEXT,
	CLI_FLAG,
	CLI_NUMBER,
	CLI_INTEGER,
	CLI_CHOICE, /* @value lists the words, split by '|' */
	CLI_REPEATED, /* may be given many times */
	CLI_LIST, /* the same, and it takes every word up to the next option */
};

struct cli_option {
	const char *name;
	enum cli_kind kind;
	const char *value; /* its name in the help */
	const char *help;
	double min, max; /* of a number, ends included */
	bool required;
	char letter;
};

#define CLI_FORMAT_OPTION                                                       \
	{                                                                       \
		.name = "format", .kind = CLI_CHOICE, .value = "text|csv|json", \
		.help = "how to print the data (default: text)"                 \
	}

struct cli;

struct cli_command {
	const char *name; /* NULL if the program has no others */
	const char *operands; /* as the help shows them */
	size_t min_operands, max_operands;
	const char *summary;
	const char *details; /* or NULL */
	const char *examples; /* one on each line */
	const struct cli_option *options; /* the last is empty */
	int (*run)(const struct cli *cli, struct message *msg);
};

struct cli_program {
	const char *name, *summary;
	const struct cli_command *const *commands; /* the last is NULL */
};

struct cli_words {
	size_t n;
	const char **words;
};

struct cli {
	const struct cli_command *command;
	struct cli_words operands;
	struct cli_words given[CLI_MAX_OPTIONS];
};

/* Run the command that @argv names, print any error, and return the exit status. */
int cli_main(const struct cli_program *program, int argc, char **argv);

/* The values have been checked against the table. An option that it lacks is never given. */
struct cli_words cli_list(const struct cli *cli, const char *name);
bool cli_given(const struct cli *cli, const char *name);
const char *cli_text(const struct cli *cli, const char *name, const char *fallback);
bool cli_is(const struct cli *cli, const char *name, const char *word);
double cli_number(const struct cli *cli, const char *name, double fallback);
enum format cli_format(const struct cli *cli);

/* Open a report on standard output, in the format asked for. */
struct table_writer *cli_table(const struct cli *cli, const struct table_column *columns, size_t n);

#endif
