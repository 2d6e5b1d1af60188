// SPDX-License-Identifier: GPL-2.0-only
#include "io/json-file.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/util.h"

/*
 * json-c drops what it has no memory for, and before 0.17 it reports nothing. So errno is cleared
 * before a document is parsed or built, and looked at afterwards.
 */
static void check_memory(void)
{
	if (errno == ENOMEM)
		out_of_memory();
}

static struct json_object *checked(struct json_object *object)
{
	if (!object)
		out_of_memory();
	return object;
}

struct json_object *json_file_object(void)
{
	return checked(json_object_new_object());
}

struct json_object *json_file_array(void)
{
	return checked(json_object_new_array());
}

struct json_object *json_file_text(const char *text)
{
	return checked(json_object_new_string(text));
}

struct json_object *json_file_new(const struct json_file_kind *kind)
{
	struct json_object *root = json_file_object();

	errno = 0;
	json_object_object_add(root, "format", json_file_text(kind->format));
	json_object_object_add(root, "version", json_object_new_int(kind->version));
	return root;
}

static int parse(struct json_object **root, const char *text, size_t length, const char *path,
		 struct message *msg)
{
	struct json_tokener *tokener = json_tokener_new();
	enum json_tokener_error error;
	size_t line = 1, end;

	if (!tokener)
		out_of_memory();
	errno = 0;
	*root = json_tokener_parse_ex(tokener, text, (int)length + 1);
	check_memory();
	error = json_tokener_get_error(tokener);
	end = json_tokener_get_parse_end(tokener);
	json_tokener_free(tokener);
	if (!error && end >= length)
		return 0;
	for (size_t i = 0; i < end && i < length; i++)
		line += text[i] == '\n';
	return message_fail(msg, -EBADMSG, "%s:%zu: not valid JSON (%s)", path, line,
			    error ? json_tokener_error_desc(error) : "more follows the end");
}

static int check_kind(struct json_object *root, const struct json_file_kind *kind, const char *path,
		      struct message *msg)
{
	const char *format = json_file_to_text(json_object_object_get(root, "format"));
	double version = json_file_to_number(json_object_object_get(root, "version"));

	if (!format || strcmp(format, kind->format) != 0 || !(version >= 1))
		return message_fail(msg, -EBADMSG, "%s: not a %s", path, kind->format);
	if (version > kind->version)
		return message_fail(
			msg, -ENOTSUP,
			"%s: version %g, but this release reads up to %d; upgrade vfcal", path,
			version, kind->version);
	return 0;
}

int json_file_load(struct json_object **root, const struct json_file_kind *kind, const char *path,
		   struct message *msg)
{
	size_t length, mark;
	char *text;
	int err;

	*root = NULL;
	err = file_read(path, kind->max_bytes, &text, &length, msg);
	if (err)
		return err;
	mark = strncmp(text, "\xef\xbb\xbf", 3) ? 0 : 3;
	err = parse(root, text + mark, length - mark, path, msg);
	free(text);
	if (!err)
		err = check_kind(*root, kind, path, msg);
	if (err) {
		json_object_put(*root);
		*root = NULL;
	}
	return err;
}

int json_file_save(struct json_object *root, const char *path, struct message *msg)
{
	const char *text = json_object_to_json_string_ext(root, JSON_C_TO_STRING_PLAIN);
	int err;

	check_memory();
	err = file_replace(path, text, msg);
	json_object_put(root);
	return err;
}

struct json_object *json_file_number(double value)
{
	char text[32];

	if (!isfinite(value))
		return NULL;
	snprintf(text, sizeof(text), "%.10g", value);
	return checked(json_object_new_double_s(value, text));
}

double json_file_to_number(struct json_object *object)
{
	if (json_object_is_type(object, json_type_double) ||
	    json_object_is_type(object, json_type_int))
		return json_object_get_double(object);
	return NAN;
}

size_t json_file_length(struct json_object *array)
{
	return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

const char *json_file_to_text(struct json_object *object)
{
	return json_object_is_type(object, json_type_string) ? json_object_get_string(object) :
							       NULL;
}
