// SPDX-License-Identifier: GPL-2.0-only
/*
 * Yosys runs in a private folder on files with fixed names, so its script never holds a path that
 * the user gave.
 */
#include "vfcal-design/netlist/yosys-map.h"

#include <ctype.h>
#include <fcntl.h>
#include <ftw.h>
#include <libgen.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/liberty/write.h"
#include "vfcal-design/util/source.h"

#define INPUT_NAME "input.v"

/* For speed, then with buffers for large fanouts, as a synthesis tool would. */
static const char abc_script[] = "strash\ndc2\nmap -G 250\ntopo\nbuffer -p -N 10\nupsize\ndnsize\n";

static int save_text(const char *folder, const char *name, const char *text, struct message *msg)
{
	struct memfile memfile;

	fputs(text, memfile_open(&memfile));
	return memfile_save(&memfile, folder, name, msg);
}

static void write_script(FILE *out, const struct mapper_job *job)
{
	if (job->blif) {
		/* Every flip-flop of a benchmark stays, even one that nothing reads. */
		fputs("read_blif input.blif\nread_liberty -lib -nooverwrite cells.lib\n"
		      "simplemap t:$dff\nsetattr -set keep 1 t:$_DFF_*\n",
		      out);
	} else {
		fprintf(out, "read_verilog %s -I include " INPUT_NAME "\n",
			source_is(job->file, ".sv") ? "-sv" : "");
		fprintf(out, "read_liberty -lib -nooverwrite cells.lib\nhierarchy %s %s\n",
			job->top ? "-top" : "-auto-top", job->top ?: "");
		fputs("proc\nflatten\nopt_expr\nopt_clean\nwreduce\nalumacc\nmemory\ntechmap\n"
		      "opt_expr\nopt_clean\n",
		      out);
	}
	fputs("rename -wire -suffix _reg t:$_*DFF*\ndfflibmap -liberty cells.lib\n"
	      "abc -liberty cells.lib -script map.abc\nopt_clean\n"
	      "write_verilog -noexpr mapped.v\n",
	      out);
}

/* `include finds its files beside the user's. */
static int link_includes(const char *folder, const char *file, struct message *msg)
{
	char *real = realpath(file, NULL), *link = xasprintf("%s/include", folder);
	int err = real && symlink(dirname(real), link) ? message_errno(msg, link) : 0;

	free(real);
	free(link);
	return err;
}

static int prepare(const struct mapper_job *job, const char *folder, struct message *msg)
{
	struct memfile memfile;
	int err;

	liberty_write(memfile_open(&memfile), job->corner);
	err = memfile_save(&memfile, folder, "cells.lib", msg);
	if (err)
		return err;
	write_script(memfile_open(&memfile), job);
	return memfile_save(&memfile, folder, "map.ys", msg)					?:
		       save_text(folder, "map.abc", abc_script, msg)				?:
		       save_text(folder, job->blif ? "input.blif" : INPUT_NAME, job->text, msg) ?:
		       link_includes(folder, job->file, msg);
}

static int read_result(const char *folder, const char *name, char **text, struct message *msg)
{
	char *path = xasprintf("%s/%s", folder, name);
	int err = source_read(path, text, msg);

	free(path);
	return err;
}

/* Yosys says "input.v:12: ERROR: cause", or "ERROR: cause". */
static int explain(const struct mapper_job *job, const char *folder, struct message *msg)
{
	const char *cause, *start;
	unsigned int line = 0;
	char *log;
	int err = read_result(folder, "log", &log, msg);

	if (err)
		return err;
	cause = strstr(log, "ERROR: ");
	for (start = cause ?: log; start > log && start[-1] != '\n';)
		start--;
	if (!strncmp(start, INPUT_NAME ":", sizeof(INPUT_NAME)))
		line = strtoul(start + sizeof(INPUT_NAME), NULL, 10);
	cause = !cause		       ? "it stopped without a message" :
		line || cause == start ? cause + 7 :
					 start;
	err = source_fail(msg, job->file, line, "Yosys cannot map this: %.*s",
			  (int)strcspn(cause, "\n"), cause);
	free(log);
	return err;
}

static int run_yosys(const struct mapper_job *job, const char *folder, struct message *msg)
{
	static char *const argv[] = { "yosys", "-q", "-s", "map.ys", NULL };
	posix_spawn_file_actions_t actions;
	int err, status;
	pid_t child;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addchdir_np(&actions, folder);
	posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "log", O_WRONLY | O_CREAT, 0600);
	posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
	err = posix_spawnp(&child, argv[0], &actions, NULL, argv, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (err)
		return source_fail(
			msg, job->file, 0,
			"mapping it needs yosys (%s); install that, or give a mapped netlist",
			strerror(err));
	if (waitpid(child, &status, 0) < 0)
		return message_errno(msg, "yosys");
	return status ? explain(job, folder, msg) : 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
	return remove(path);
}

static bool is_identifier(const char *name)
{
	for (const char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && *c != '_')
			return false;
	return *name;
}

int mapper_run(const struct mapper_job *job, char **verilog, struct message *msg)
{
	char *folder;
	int err;

	if (job->top && !is_identifier(job->top))
		return message_fail(msg, -EINVAL, "--top takes letters, digits and '_', not '%s'",
				    job->top);
	folder = xasprintf("%s/vfcal-map-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (mkdtemp(folder)) {
		err = prepare(job, folder, msg)		  ?:
			      run_yosys(job, folder, msg) ?:
			      read_result(folder, "mapped.v", verilog, msg);
		nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
	} else {
		err = message_errno(msg, folder);
	}
	free(folder);
	return err;
}
