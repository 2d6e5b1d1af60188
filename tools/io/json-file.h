/* SPDX-License-Identifier: GPL-2.0-only */
/* Our JSON files. Each names its format and version. */
#ifndef VFCAL_IO_JSON_FILE_H
#define VFCAL_IO_JSON_FILE_H

#include <json.h>
#include <stdbool.h>

#include "base/message.h"

struct document_kind {
	const char *format; /* "vfcal profile" */
	int version; /* the newest that we read, and the one that we write */
	size_t max_bytes;
};

struct json_object *document_new(const struct document_kind *kind);
/* Returns -EBADMSG for a damaged file, and -ENOTSUP for one from a later release. */
int document_load(struct json_object **root, const struct document_kind *kind, const char *path,
		  struct diag *diag);
/* Atomic and durable. It drops the reference to @root. */
int document_save(struct json_object *root, const char *path, struct diag *diag);

/* A number to ten digits; null unless it is finite. */
struct json_object *document_number(double value);
/* These give NAN, 0 and NULL for what is missing or of another type. */
double document_to_number(struct json_object *object);
size_t document_length(struct json_object *array);
const char *document_to_text(struct json_object *object);

#endif
