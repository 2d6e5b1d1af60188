// SPDX-License-Identifier: GPL-2.0-only
#include "store/json-fields.h"

#include <math.h>

struct json_object *json_fields_write(const struct json_field *fields, const void *from)
{
	struct json_object *object = json_file_object();

	for (const struct json_field *field = fields; field->name; field++) {
		const void *at = (const char *)from + field->offset;
		double value = field->type == FIELD_INT	 ? *(const int *)at :
			       field->type == FIELD_BOOL ? *(const bool *)at :
							   *(const double *)at;

		json_object_object_add(object, field->name, json_file_number(value));
	}
	return object;
}

bool json_fields_read(const struct json_field *fields, struct json_object *object, void *to)
{
	for (const struct json_field *field = fields; field->name; field++) {
		void *at = (char *)to + field->offset;
		struct json_object *member;
		double value;

		if (!json_object_object_get_ex(object, field->name, &member))
			return false;
		value = json_file_to_number(member);
		if (!(value >= field->min && value <= field->max) &&
		    (member || field->type != FIELD_DOUBLE_OR_NAN))
			return false;
		if (field->type == FIELD_INT)
			*(int *)at = (int)value;
		else if (field->type == FIELD_BOOL)
			*(bool *)at = value > 0;
		else
			*(double *)at = value;
	}
	return true;
}

struct json_object *json_fields_write_all(const struct json_field *fields, const void *from,
					  size_t size, int n)
{
	struct json_object *array = json_file_array();

	for (int i = 0; i < n; i++)
		json_object_array_add(array,
				      json_fields_write(fields, (const char *)from + i * size));
	return array;
}

bool json_fields_read_all(const struct json_field *fields, struct json_object *array, void *to,
			  size_t size, int max, int *n)
{
	if (!json_object_is_type(array, json_type_array) || json_file_length(array) > (size_t)max)
		return false;
	*n = (int)json_file_length(array);
	for (int i = 0; i < *n; i++)
		if (!json_fields_read(fields, json_object_array_get_idx(array, i),
				      (char *)to + i * size))
			return false;
	return true;
}
