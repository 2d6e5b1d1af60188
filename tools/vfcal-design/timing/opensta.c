// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/opensta.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/liberty/syntax.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/timing/opensta-script.h"
#include "vfcal-design/util/source.h"
#include "vfcal-design/util/workspace.h"

/* Parasitics that miss the netlist with more than this share of their nets are another design's. */
#define MAX_STRAY_SHARE 0.1

struct opensta_session {
	const struct opensta_job *job;
	struct workspace workspace;
	size_t n_spef_nets;
	struct message *msg;
};

static int save(struct opensta_session *run, const char *name, struct memfile *memfile)
{
	int err = workspace_write(&run->workspace, name, memfile_close(memfile), run->msg);

	free(memfile->text);
	return err;
}

/* OpenSTA reads no gzip, and would look for included files in the workspace. */
static int write_liberty(struct opensta_session *run, FILE *out, const char *path, int depth)
{
	char *text, *rest;
	int err = source_read(path, &text, run->msg);

	if (err)
		return err;
	rest = text;
	for (char *at = text; !err && (at = strstr(at, "include_file")); at++) {
		char name[1024], *included;
		int length = 0;

		if (sscanf(at, "include_file (%*[ \"]%1023[^\") ]%*[^;\n]%n", name, &length) < 1 &&
		    sscanf(at, "include_file (%1023[^\") ]%*[^;\n]%n", name, &length) < 1)
			continue;
		included = syntax_include_path(path, name);
		/* The library has been read, so a file that is missing was named in a comment. */
		if (length && depth < SYNTAX_MAX_DEPTH && !access(included, R_OK)) {
			fwrite(rest, 1, at - rest, out);
			err = write_liberty(run, out, included, depth + 1);
			rest = at + length + (at[length] == ';');
		}
		free(included);
	}
	fputs(rest, out);
	free(text);
	return err;
}

static int save_libraries(struct opensta_session *run)
{
	int err = 0;

	for (size_t i = 0; i < run->job->corner->n_files && !err; i++) {
		struct memfile memfile;
		char name[32];

		snprintf(name, sizeof(name), "%zu.lib", i);
		err = write_liberty(run, memfile_open(&memfile), run->job->corner->files[i], 0);
		err = save(run, name, &memfile) ?: err;
	}
	return err;
}

static int save_spef(struct opensta_session *run)
{
	const char *path = run->job->spef;
	char *text;
	int err = source_read(path, &text, run->msg);

	if (err)
		return err;
	for (const char *at = text; (at = strstr(at, "_NET")); at++)
		run->n_spef_nets += at - text > 1 && at[-2] == '*' && strchr("DR", at[-1]);
	if (run->n_spef_nets)
		err = workspace_write(&run->workspace, "wires.spef", text, run->msg);
	else
		err = source_fail(run->msg, path, 0, "it has no *D_NET; is it SPEF?");
	free(text);
	return err;
}

/* It runs in the user's folder, and from its own place if it can, so that it finds what it sources.
 */
static int save_sdc(struct opensta_session *run)
{
	const char *path = run->job->sdc;
	char *text, *original, *copy;
	struct message unused;
	size_t length;
	bool plain;
	int err = source_read(path, &text, run->msg);

	if (err)
		return err;
	plain = !file_read(path, SOURCE_MAX_BYTES, &original, &length, &unused);
	if (plain) {
		plain = !strcmp(original, text);
		free(original);
	}
	copy = xasprintf("%s/given.sdc", run->workspace.folder);
	err = workspace_write(&run->workspace, "given.sdc", text, run->msg)			  ?:
		      workspace_write(&run->workspace, "sdc-path", plain ? path : copy, run->msg) ?:
		      workspace_link(&run->workspace, "user", ".", run->msg);
	free(copy);
	free(text);
	return err;
}

static int prepare(struct opensta_session *run)
{
	const struct opensta_job *job = run->job;
	struct memfile memfile;
	int err;

	verilog_write_timed(memfile_open(&memfile), job->netlist);
	err = save(run, "netlist.v", &memfile)						    ?:
		      save_libraries(run)						    ?:
		      workspace_write(&run->workspace, "top", job->netlist->name, run->msg) ?:
		      workspace_write(&run->workspace, "run.tcl", opensta_script, run->msg);
	if (!err && job->clock_port)
		err = workspace_write(&run->workspace, "clock-port", job->clock_port, run->msg);
	if (!err && job->spef)
		err = save_spef(run);
	return !err && job->sdc ? save_sdc(run) : err;
}

/* OpenSTA says "FILE, line 12 cause" or "FILE, 12 cause", and knows @path by another name. */
static void retell(struct message *msg, const char *path, const char *said)
{
	const char *const names[] = { "wires.spef", "given.sdc", basename(path) };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		size_t n = strlen(names[i]);
		unsigned int line;
		char *cause;

		if (strncmp(said, names[i], n) != 0 || said[n] != ',')
			continue;
		line = strtoul(said + n + strcspn(said + n, "0123456789"), &cause, 10);
		source_set_error(msg, path, line, "OpenSTA says: %s", cause + strspn(cause, " "));
		return;
	}
	source_set_error(msg, path, 0, "OpenSTA says: %s", said);
}

static const char *file_of_stage(const struct opensta_job *job, const char *stage)
{
	if (!strcmp(stage, "liberty"))
		return job->corner->file;
	if (!strcmp(stage, "spef") && job->spef)
		return job->spef;
	return !strcmp(stage, "sdc") && job->sdc ? job->sdc : job->netlist->file;
}

struct opensta_warnings {
	size_t n, n_stray_nets;
	struct message first;
};

static void warn(const struct opensta_warnings *warnings)
{
	if (warnings->n == 1)
		fprintf(stderr, "warning: %s\n", warnings->first.text);
	else if (warnings->n)
		fprintf(stderr, "warning: %s (and %zu more)\n", warnings->first.text,
			warnings->n - 1);
}

/* OpenSTA goes on after an error, and still ends with success. */
static int read_log(struct opensta_session *run, char *log)
{
	const struct opensta_job *job = run->job;
	struct opensta_warnings spef = {}, sdc = {};
	const char *stage = "";

	for (char *line; (line = strsep(&log, "\n"));) {
		struct opensta_warnings *warnings = !strcmp(stage, "spef") ? &spef :
						    !strcmp(stage, "sdc")  ? &sdc :
									     NULL;

		if (!strncmp(line, "@stage ", 7))
			stage = line + 7;
		/* To OpenSTA, parasitics that are cut short are only worth a warning. */
		if (!strncmp(line, "Error: ", 7) ||
		    (!strncmp(line, "Warning: ", 9) && strstr(line, "syntax error"))) {
			retell(run->msg, file_of_stage(job, stage), strchr(line, ' ') + 1);
			return -EINVAL;
		}
		if (!warnings || strncmp(line, "Warning: ", 9) != 0 ||
		    strstr(line, "same port/pin"))
			continue;
		warnings->n_stray_nets += strstr(line, " net ") && strstr(line, "not found");
		if (!warnings->n++)
			retell(&warnings->first, file_of_stage(job, stage), line + 9);
	}
	if (strcmp(stage, "done") != 0)
		return source_fail(run->msg, file_of_stage(job, stage), 0,
				   "OpenSTA stopped without a message");
	if (spef.n_stray_nets > MAX_STRAY_SHARE * run->n_spef_nets)
		return message_fail(run->msg, -EINVAL, "%s These are not the parasitics of %s",
				    spef.first.text, job->netlist->file);
	if (!job->quiet) {
		warn(&spef);
		warn(&sdc);
	}
	return 0;
}

static int run_script(struct opensta_session *run)
{
	static char *const argv[] = { "sta", "-no_init", "-no_splash", "-exit", "run.tcl", NULL };
	int err = workspace_run(&run->workspace, argv);
	char *log;

	if (err < 0)
		return source_fail(run->msg, run->job->spef ?: run->job->sdc, 0,
				   "reading it needs OpenSTA's sta (%s); install that",
				   strerror(-err));
	err = workspace_read(&run->workspace, "log", &log, run->msg);
	if (err)
		return err;
	err = read_log(run, log);
	free(log);
	return err;
}

int opensta_run(const struct opensta_job *job, struct opensta_result *result, struct message *msg)
{
	struct opensta_session run = { job, .msg = msg };
	int err = workspace_open(&run.workspace, msg);

	*result = (struct opensta_result){};
	if (err)
		return err;
	err = prepare(&run)								       ?:
		      run_script(&run)							       ?:
		      workspace_read(&run.workspace, "constraints", &result->constraints, msg) ?:
		      workspace_read(&run.workspace, "delays", &result->delays, msg);
	workspace_close(&run.workspace);
	return err;
}
