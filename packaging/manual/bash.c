// SPDX-License-Identifier: GPL-2.0-only
/*
 * Print the table that completion.bash reads. For each word before the cursor, it lists what can
 * follow.
 */
#include "packaging/manual/manual.h"

static void put_values(const char *command, const struct cli_option *option)
{
	printf("\t'%s --%s'", command, option->name);
	if (option->letter)
		printf(" | '%s -%c'", command, option->letter);
	if (option->kind == CLI_CHOICE) {
		fputs(") takes='", stdout);
		for (const char *at = option->value; *at; at++)
			putchar(*at == '|' ? ' ' : *at);
		puts("' ;;");
	} else {
		bool numeric = option->kind == CLI_NUMBER || option->kind == CLI_INTEGER;

		printf(") takes='%s' ;;\n", numeric ? ":number" : ":file");
	}
}

static void put_command(const struct cli_command *command)
{
	const char *name = command->name ?: "";

	for (const struct cli_option *option = command->options; option->name; option++)
		if (option->kind != CLI_FLAG)
			put_values(name, option);
	printf("\t'%s '*) options='", name);
	for (const struct cli_option *option = command->options; option->name; option++)
		printf("--%s ", option->name);
	printf("--help%s' takes='%s' ;;\n", command->name ? "" : " --version",
	       command->max_operands ? ":file" : ":options");
}

void bash_write(const struct cli_program *program)
{
	for (const struct cli_command *const *command = program->commands; *command; command++)
		put_command(*command);
	if (!program->commands[0] || !program->commands[0]->name)
		return;
	fputs("\t' '*) options='--help --version' takes='", stdout);
	for (const struct cli_command *const *command = program->commands; *command; command++)
		printf("%s%s", (*command)->name, command[1] ? " " : "' ;;\n");
}
