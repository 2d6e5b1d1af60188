// SPDX-License-Identifier: GPL-2.0-only
/*
 * This stands in for cli/options.c. Linked with a program's main.c and its tables, it describes the
 * commands and runs none. So it needs none of the program's libraries, and a cross build can make
 * it for the build machine.
 */
#include "packaging/manual/manual.h"

#include <string.h>

int cli_main(const struct cli_program *program, int argc, char **argv)
{
	if (argc == 2 && !strcmp(argv[1], "roff"))
		roff_write(program);
	else if (argc == 2 && !strcmp(argv[1], "bash"))
		bash_write(program);
	else
		return 2;
	return fflush(stdout) || ferror(stdout);
}
