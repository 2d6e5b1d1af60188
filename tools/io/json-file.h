/* SPDX-License-Identifier: GPL-2.0-only */
/* Load and save vfcal's JSON files, each of which names its format and its version. */
#ifndef VFCAL_IO_JSON_FILE_H
#define VFCAL_IO_JSON_FILE_H

#include <json.h>
#include <stdbool.h>

#include "base/message.h"

struct json_file_kind {
	const char *format; /* "vfcal profile" */
	int version; /* the newest that we read, and the one that we write */
	size_t max_bytes;
};

struct json_object *json_file_new(const struct json_file_kind *kind);
/* Returns -EBADMSG for a damaged file, and -ENOTSUP for one from a later release. */
int json_file_load(struct json_object **root, const struct json_file_kind *kind, const char *path,
		   struct message *msg);
/* Atomic and durable. It drops the reference to @root. */
int json_file_save(struct json_object *root, const char *path, struct message *msg);

/* Unlike json-c's own, these say so when memory runs out. */
struct json_object *json_file_object(void);
struct json_object *json_file_array(void);
struct json_object *json_file_text(const char *text);
/* A number to ten digits; null unless it is finite. */
struct json_object *json_file_number(double value);
/* These give NAN, 0 and NULL for what is missing or of another type. */
double json_file_to_number(struct json_object *object);
size_t json_file_length(struct json_object *array);
const char *json_file_to_text(struct json_object *object);

#endif
