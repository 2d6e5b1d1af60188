// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/load.h"

#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/netlist/buffering.h"
#include "vfcal-design/netlist/network.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/netlist/yosys-map.h"
#include "vfcal-design/util/source.h"

/* Replace .bench or BLIF @text with checked BLIF. */
static int check_network(const char *path, const struct library *library, char **text,
			 struct message *msg)
{
	struct network network = { .file = path, .library = library };
	const char *base = basename(path);
	struct memfile blif;
	int err;

	network.name = pool_text(&network.pool, base, strcspn(base, "."));
	err = source_is(path, ".bench") ? bench_read(&network, *text, msg) :
					  blif_read(&network, *text, msg);
	if (!err)
		err = network_check(&network, msg);
	if (!err) {
		network_write(memfile_open(&blif), &network);
		free(*text);
		*text = memfile_close(&blif);
	}
	network_free(&network);
	return err;
}

static bool is_network(const char *path)
{
	return source_is(path, ".bench") || source_is(path, ".blif");
}

static int read_texts(struct netlist *netlist, struct mapper_job *job, struct message *msg)
{
	const struct netlist_sources *sources = job->sources;
	struct verilog_options options = { sources->n_black_boxes, sources->black_boxes,
					   sources->cut_loops };
	bool synthesised;
	char *mapped;
	int err = 0;

	job->blif = is_network(sources->files[0]);
	if (!job->blif && sources->n_files == 1 && verilog_is_structural(job->texts[0]))
		return verilog_read(netlist, job->texts[0], &options, msg);
	if (job->blif)
		err = check_network(sources->files[0], netlist->library, job->texts, msg);
	err = err ?: mapper_run(job, &mapped, &synthesised, msg);
	if (err)
		return err;
	options.mapped = true;
	err = verilog_read(netlist, mapped, &options, msg);
	free(mapped);
	return err || !synthesised ? err : buffering_run(netlist, job->corner, msg);
}

int netlist_load(struct netlist *netlist, const struct netlist_sources *sources,
		 const struct library *library, size_t corner, struct message *msg)
{
	struct mapper_job job = { sources, xcalloc(sources->n_files, sizeof(char *)),
				  .corner = &library->corners[corner] };
	int err = 0;

	for (size_t i = 0; i < sources->n_files && !err; i++) {
		if (sources->n_files > 1 && is_network(sources->files[i]))
			err = source_fail(msg, sources->files[i], 0,
					  "only Verilog can come in several files");
		else
			err = source_read(sources->files[i], &job.texts[i], msg);
	}
	netlist_start(netlist, library, sources->files[0], "");
	err = err ?: read_texts(netlist, &job, msg);
	if (!err && sources->top && strcmp(sources->top, netlist->name) != 0)
		err = source_fail(msg, netlist->file, 0, "its module is %s, not %s", netlist->name,
				  sources->top);
	for (size_t i = 0; i < sources->n_files; i++)
		free(job.texts[i]);
	free(job.texts);
	if (err)
		netlist_free(netlist);
	return err;
}
