/* SPDX-License-Identifier: GPL-2.0-only */
/* Write and read the numbers of a structure as a JSON object, from one table of its fields. */
#ifndef VFCAL_STORE_JSON_FIELDS_H
#define VFCAL_STORE_JSON_FIELDS_H

#include <stddef.h>

#include "io/json-file.h"

enum json_field_type { FIELD_INT, FIELD_BOOL, FIELD_DOUBLE, FIELD_DOUBLE_OR_NAN };

/* A table ends with one that has no name. */
struct json_field {
	const char *name;
	size_t offset;
	enum json_field_type type;
	double min, max;
};

struct json_object *json_fields_write(const struct json_field *fields, const void *from);
/* Returns false if one is missing or out of range. */
bool json_fields_read(const struct json_field *fields, struct json_object *object, void *to);

/* The same for an array of @n structures of @size bytes. Reading fails with more than @max. */
struct json_object *json_fields_write_all(const struct json_field *fields, const void *from,
					  size_t size, int n);
bool json_fields_read_all(const struct json_field *fields, struct json_object *array, void *to,
			  size_t size, int max, int *n);

#endif
