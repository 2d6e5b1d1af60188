// SPDX-License-Identifier: GPL-2.0-only
#include "cli/help.h"

#include <string.h>

#define HELP_COLUMN 32

void help_program(FILE *out, const struct cli_program *program)
{
	fprintf(out, "Usage: %s COMMAND [OPTION]...\n%s\n\nCommands:\n", program->name,
		program->summary);
	for (const struct cli_command *const *command = program->commands; *command; command++)
		fprintf(out, "  %-14s%s\n", (*command)->name, (*command)->summary);
	fprintf(out, "\n'%s COMMAND --help' shows a command's options, with examples.\n",
		program->name);
	fputs("Exit status: 0 success, 1 failure, 2 wrong usage.\n", out);
}

static int put_option(FILE *out, const struct cli_option *option)
{
	int width = fprintf(out, "--%s", option->name);

	if (option->kind != CLI_FLAG)
		width += fprintf(out, " %s%s", option->value,
				 option->kind == CLI_LIST ? "..." : "");
	return width;
}

static void put_usage(FILE *out, const struct cli_program *program,
		      const struct cli_command *command)
{
	fprintf(out, "Usage: %s", program->name);
	if (command->name)
		fprintf(out, " %s", command->name);
	if (command->operands)
		fprintf(out, " %s", command->operands);
	for (const struct cli_option *option = command->options; option->name; option++) {
		if (option->required) {
			fputc(' ', out);
			put_option(out, option);
		}
	}
	fprintf(out, " [OPTION]...\n%s\n", command->summary);
}

void help_command(FILE *out, const struct cli_program *program, const struct cli_command *command)
{
	put_usage(out, program, command);
	if (command->details)
		fprintf(out, "\n%s\n", command->details);
	fputs("\nOptions:\n", out);
	for (const struct cli_option *option = command->options; option->name; option++) {
		int width = option->letter ? fprintf(out, "  -%c, ", option->letter) :
					     fprintf(out, "  ");

		width += put_option(out, option);
		if (width + 2 > HELP_COLUMN) {
			fputc('\n', out);
			width = 0;
		}
		fprintf(out, "%*s%s\n", HELP_COLUMN - width, "", option->help);
	}
	fprintf(out, "%-*sshow this help\n\nExamples:\n", HELP_COLUMN, "  -h, --help");
	for (const char *line = command->examples; *line; line += *line == '\n') {
		int length = (int)strcspn(line, "\n");

		fprintf(out, "  %.*s\n", length, line);
		line += length;
	}
}
