// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/export/dtbo.h"

#include <errno.h>
#include <libfdt.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"

#define ROOM_BYTES (1 << 20)

static void note(struct dtbo *dtbo, int err)
{
	dtbo->trouble = dtbo->trouble ?: err;
}

void dtbo_init(struct dtbo *dtbo)
{
	*dtbo = (struct dtbo){ xcalloc(ROOM_BYTES, 1) };
	note(dtbo, fdt_create(dtbo->blob, ROOM_BYTES));
	note(dtbo, fdt_finish_reservemap(dtbo->blob));
	note(dtbo, fdt_begin_node(dtbo->blob, ""));
}

void dtbo_free(struct dtbo *dtbo)
{
	free(dtbo->blob);
}

static void end_fragment(struct dtbo *dtbo)
{
	for (int depth = dtbo->n_fragments ? 2 : 0; depth; depth--)
		note(dtbo, fdt_end_node(dtbo->blob));
}

void dtbo_target(struct dtbo *dtbo, const char *path)
{
	char name[32];

	end_fragment(dtbo);
	snprintf(name, sizeof(name), "fragment@%d", dtbo->n_fragments++);
	note(dtbo, *path ? fdt_begin_node(dtbo->blob, name) : -FDT_ERR_BADPATH);
	dtbo_set(dtbo, "target-path", path, strlen(path) + 1);
	note(dtbo, fdt_begin_node(dtbo->blob, "__overlay__"));
}

void dtbo_set(struct dtbo *dtbo, const char *name, const void *value, size_t length)
{
	note(dtbo, fdt_property(dtbo->blob, name, value, (int)length));
}

int dtbo_save(struct dtbo *dtbo, const char *path, struct message *msg)
{
	end_fragment(dtbo);
	note(dtbo, fdt_end_node(dtbo->blob));
	note(dtbo, fdt_finish(dtbo->blob));
	if (dtbo->trouble)
		return message_fail(msg, -EINVAL, "%s: cannot make the overlay (%s)", path,
				    fdt_strerror(dtbo->trouble));
	return file_replace_bytes(path, dtbo->blob, fdt_totalsize(dtbo->blob), msg);
}
