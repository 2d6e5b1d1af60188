// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/yosys-map.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/liberty/write.h"
#include "vfcal-design/netlist/latch-map.h"
#include "vfcal-design/util/source.h"
#include "vfcal-design/util/workspace.h"

/* The first file is "input.v", and the others are numbered from 1. */
#define INPUT_STEM "input"
#define NAME_BYTES 40

/* For speed, then with buffers for large fanouts, as a synthesis tool would. */
static const char abc_script[] = "strash\ndc2\nmap -G 250\ntopo\nbuffer -p -N 10\nupsize\ndnsize\n";

static const char *input_name(char *name, size_t number)
{
	snprintf(name, NAME_BYTES, INPUT_STEM "%.0zu.v", number);
	return name;
}

/* `include looks beside the file that holds it, and then in the user's folders. */
static void write_reads(FILE *out, const struct netlist_sources *sources)
{
	char name[NAME_BYTES];

	fputs("read_verilog defines.v\n", out);
	for (size_t i = 0; i < sources->n_files; i++) {
		fprintf(out, "read_verilog %s -I beside%zu",
			source_is(sources->files[i], ".sv") ? "-sv" : "", i);
		for (size_t j = 0; j < sources->n_includes; j++)
			fprintf(out, " -I include%zu", j);
		fprintf(out, " %s\n", input_name(name, i));
	}
}

static void write_script(FILE *out, const struct mapper_job *job)
{
	if (job->blif) {
		/* Every flip-flop of a benchmark stays, even one that nothing reads. */
		fputs("read_blif input.blif\nread_liberty -lib -nooverwrite cells.lib\n"
		      "simplemap t:$dff\nsetattr -set keep 1 t:$_DFF_*\n",
		      out);
	} else {
		const char *top = job->sources->top;

		write_reads(out, job->sources);
		fprintf(out, "read_liberty -lib -nooverwrite cells.lib\nhierarchy %s %s\n",
			top ? "-top" : "-auto-top", top ?: "");
		fputs("proc\nflatten\nopt_expr\nopt_clean\nwreduce\nalumacc\nmemory\ntechmap\n"
		      "opt_expr\nopt_clean\n",
		      out);
	}
	fputs("tee -q -o unmapped select -count t:$*\n"
	      "rename -wire -suffix _reg t:$_*DFF* t:$_DLATCH_*\n"
	      "dfflibmap -liberty cells.lib\ntechmap -map latches.v t:$_DLATCH_*\n"
	      "abc -liberty cells.lib -script map.abc\nopt_clean\n"
	      "write_verilog -noexpr mapped.v\n",
	      out);
}

static int save_verilog(const struct mapper_job *job, const struct workspace *workspace,
			struct message *msg)
{
	const struct netlist_sources *sources = job->sources;
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);
	char name[NAME_BYTES];
	int err;

	for (size_t i = 0; i < sources->n_defines; i++) {
		const char *define = sources->defines[i], *sign = strchrnul(define, '=');

		fprintf(out, "`define %.*s %s\n", (int)(sign - define), define,
			*sign ? sign + 1 : "1");
	}
	err = workspace_save(workspace, "defines.v", &memfile, msg);
	for (size_t i = 0; i < sources->n_files && !err; i++) {
		err = workspace_write(workspace, input_name(name, i), job->texts[i], msg);
		snprintf(name, sizeof(name), "beside%zu", i);
		err = err ?: workspace_link_folder_of(workspace, name, sources->files[i], msg);
	}
	for (size_t i = 0; i < sources->n_includes && !err; i++) {
		snprintf(name, sizeof(name), "include%zu", i);
		err = workspace_link(workspace, name, sources->includes[i], msg);
	}
	return err;
}

static int prepare(const struct mapper_job *job, const struct workspace *workspace,
		   struct message *msg)
{
	struct memfile memfile;
	int err;

	liberty_write(memfile_open(&memfile), job->corner);
	err = workspace_save(workspace, "cells.lib", &memfile, msg);
	if (err)
		return err;
	latch_map_write(memfile_open(&memfile), job->corner);
	err = workspace_save(workspace, "latches.v", &memfile, msg);
	if (err)
		return err;
	write_script(memfile_open(&memfile), job);
	err = workspace_save(workspace, "map.ys", &memfile, msg) ?:
		      workspace_write(workspace, "map.abc", abc_script, msg);
	if (err)
		return err;
	return job->blif ? workspace_write(workspace, "input.blif", job->texts[0], msg) :
			   save_verilog(job, workspace, msg);
}

/* Yosys says "input.v:12: ERROR: cause", or "ERROR: cause". */
static int explain(const struct netlist_sources *sources, const struct workspace *workspace,
		   struct message *msg)
{
	const char *cause, *start, *file = sources->files[0];
	char name[NAME_BYTES], *log;
	unsigned int line = 0;
	int err = workspace_read(workspace, "log", &log, msg);

	if (err)
		return err;
	cause = strstr(log, "ERROR: ");
	for (start = cause ?: log; start > log && start[-1] != '\n';)
		start--;
	for (size_t i = 0; i < sources->n_files; i++) {
		size_t n = strlen(input_name(name, i));

		if (!strncmp(start, name, n) && start[n] == ':') {
			file = sources->files[i];
			line = strtoul(start + n + 1, NULL, 10);
		}
	}
	cause = !cause		       ? "it stopped without a message" :
		line || cause == start ? cause + 7 :
					 start;
	err = source_fail(msg, file, line, "Yosys cannot map this: %.*s", (int)strcspn(cause, "\n"),
			  cause);
	free(log);
	return err;
}

static int run_yosys(const struct mapper_job *job, const struct workspace *workspace,
		     struct message *msg)
{
	static char *const argv[] = { "yosys", "-q", "-s", "map.ys", NULL };
	int status = workspace_run(workspace, argv);

	if (status < 0)
		return source_fail(
			msg, job->sources->files[0], 0,
			"mapping it needs yosys (%s); install that, or give a mapped netlist",
			strerror(-status));
	return status ? explain(job->sources, workspace, msg) : 0;
}

static size_t identifier_length(const char *name)
{
	size_t n = 0;

	while (isalnum((unsigned char)name[n]) || name[n] == '_')
		n++;
	return n;
}

static int check_names(const struct netlist_sources *sources, struct message *msg)
{
	const char *top = sources->top;

	if (top && (!*top || top[identifier_length(top)]))
		return message_fail(msg, -EINVAL, "--top takes letters, digits and '_', not '%s'",
				    top);
	for (size_t i = 0; i < sources->n_defines; i++) {
		const char *define = sources->defines[i];
		size_t n = identifier_length(define);

		if (!n || (define[n] && define[n] != '=') || strchr(define, '\n'))
			return message_fail(msg, -EINVAL,
					    "--define takes NAME or NAME=TEXT, not '%s'", define);
	}
	return 0;
}

static int read_results(const struct workspace *workspace, char **verilog, bool *synthesised,
			struct message *msg)
{
	char *count;
	int err = workspace_read(workspace, "unmapped", &count, msg);

	if (err)
		return err;
	*synthesised = strtoul(count, NULL, 10);
	free(count);
	return workspace_read(workspace, "mapped.v", verilog, msg);
}

int mapper_run(const struct mapper_job *job, char **verilog, bool *synthesised, struct message *msg)
{
	struct workspace workspace;
	int err = check_names(job->sources, msg) ?: workspace_open(&workspace, msg);

	if (err)
		return err;
	err = prepare(job, &workspace, msg)	      ?:
		      run_yosys(job, &workspace, msg) ?:
		      read_results(&workspace, verilog, synthesised, msg);
	workspace_close(&workspace);
	return err;
}
