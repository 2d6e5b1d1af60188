// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/netlist/load.h"

#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "vfcal-design/netlist/network.h"
#include "vfcal-design/netlist/verilog.h"
#include "vfcal-design/netlist/yosys-map.h"
#include "vfcal-design/util/source.h"

/* Replace .bench or BLIF @text with checked BLIF. */
static int check_network(const char *path, char **text, struct message *msg)
{
	struct network network = { .file = path };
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

static int read_text(struct netlist *netlist, struct mapper_job *job, char **text,
		     struct message *msg)
{
	char *mapped;
	int err;

	job->blif = source_is(job->file, ".bench") || source_is(job->file, ".blif");
	if (!job->blif && verilog_is_structural(*text))
		return verilog_read(netlist, *text, false, msg);
	err = job->blif ? check_network(job->file, text, msg) : 0;
	if (err)
		return err;
	job->text = *text;
	err = mapper_run(job, &mapped, msg);
	if (err)
		return err;
	err = verilog_read(netlist, mapped, true, msg);
	free(mapped);
	return err;
}

int netlist_load(struct netlist *netlist, const char *path, const char *top,
		 const struct library *library, size_t corner, struct message *msg)
{
	struct mapper_job job = { .file = path, .top = top, .corner = &library->corners[corner] };
	char *text;
	int err = source_read(path, &text, msg);

	if (err)
		return err;
	netlist_start(netlist, library, path, "");
	err = read_text(netlist, &job, &text, msg);
	if (!err && top && strcmp(top, netlist->name) != 0)
		err = source_fail(msg, path, 0, "its module is %s, not %s", netlist->name, top);
	free(text);
	if (err)
		netlist_free(netlist);
	return err;
}
