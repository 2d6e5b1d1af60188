// SPDX-License-Identifier: GPL-2.0-only
/* Print a program's manual page from its option tables. */
#include <ctype.h>
#include <string.h>

#include "packaging/manual/manual.h"

/* Hyphens and quotes stay ASCII, so that what is copied from the page runs. */
static void put_text(const char *text)
{
	for (const char *at = text; *at; at++) {
		if (*at == '.' && (at == text || at[-1] == '\n'))
			fputs("\\&.", stdout);
		else if (*at == '-')
			fputs("\\-", stdout);
		else if (*at == '\\')
			fputs("\\e", stdout);
		else if (*at == '\'')
			fputs("\\(aq", stdout);
		else if (*at == '\n' && at[1] == '\n')
			fputs("\n.PP", stdout);
		else
			putchar(*at);
	}
}

static void put_styled(const char *before, char font, const char *text)
{
	printf("%s\\f%c", before, font);
	put_text(text);
	fputs("\\fR", stdout);
}

static void put_option(const struct cli_option *option)
{
	fputs("\\fB\\-\\-", stdout);
	put_text(option->name);
	fputs("\\fR", stdout);
	if (option->kind != CLI_FLAG)
		put_styled(" ", option->kind == CLI_CHOICE ? 'B' : 'I', option->value);
	if (option->kind == CLI_LIST)
		fputs("...", stdout);
}

static void put_usage(const struct cli_program *program, const struct cli_command *command)
{
	put_styled("", 'B', program->name);
	if (command->name)
		put_styled(" ", 'B', command->name);
	if (command->operands)
		put_styled(" ", 'I', command->operands);
	for (const struct cli_option *option = command->options; option->name; option++) {
		if (option->required) {
			putchar(' ');
			put_option(option);
		}
	}
	puts(" [\\fIOPTION\\fR]...");
}

static void put_body(const struct cli_command *command)
{
	put_text(command->summary);
	puts(".");
	if (command->details) {
		put_text(command->details);
		putchar('\n');
	}
	for (const struct cli_option *option = command->options; option->name; option++) {
		puts(".TP");
		if (option->letter)
			printf("\\fB\\-%c\\fR, ", option->letter);
		put_option(option);
		putchar('\n');
		put_text(option->help);
		if (option->kind == CLI_NUMBER || option->kind == CLI_INTEGER)
			printf("; from %.10g to %.10g", option->min, option->max);
		putchar('\n');
	}
	puts(".PP\nExamples:");
	for (const char *line = command->examples; *line; line += *line == '\n') {
		int length = (int)strcspn(line, "\n");
		char text[1024];

		snprintf(text, sizeof(text), "%.*s", length, line);
		puts(".IP \"  $\" 4");
		put_text(text);
		putchar('\n');
		line += length;
	}
}

static void put_commands(const struct cli_program *program)
{
	put_styled("", 'B', program->name);
	puts(" \\fICOMMAND\\fR [\\fIOPTION\\fR]...\n.SH DESCRIPTION");
	put_text(program->summary);
	putchar('\n');
	for (const struct cli_command *const *command = program->commands; *command; command++) {
		put_styled(".TP 16\n", 'B', (*command)->name);
		putchar('\n');
		put_text((*command)->summary);
		putchar('\n');
	}
	puts(".SH COMMANDS");
	for (const struct cli_command *const *command = program->commands; *command; command++) {
		fputs(".SS ", stdout);
		put_text((*command)->name);
		putchar('\n');
		put_usage(program, *command);
		puts(".PP");
		put_body(*command);
	}
}

void roff_write(const struct cli_program *program)
{
	char purpose[256];

	snprintf(purpose, sizeof(purpose), "%c%.*s", tolower(program->summary[0]),
		 (int)strlen(program->summary) - 2, program->summary + 1);
	puts(".nh\n.ad l\n.SH NAME");
	put_text(program->name);
	fputs(" \\- ", stdout);
	put_text(purpose);
	puts("\n.SH SYNOPSIS");
	if (program->commands[0]->name) {
		put_commands(program);
	} else {
		put_usage(program, program->commands[0]);
		puts(".SH DESCRIPTION");
		put_body(program->commands[0]);
	}
}
