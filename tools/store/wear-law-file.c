// SPDX-License-Identifier: GPL-2.0-only
#include "store/wear-law-file.h"

#include <errno.h>

#include "base/util.h"
#include "io/json-file.h"

#define MEMBER "wear_law"

static const struct json_file_kind kind = { "vfcal wear law", 1, 1 << 16 };

static const struct {
	const char *name;
	size_t offset;
} numbers[] = {
	{ "years", offsetof(struct wear_law, years) },
	{ "likely_v", offsetof(struct wear_law, likely_v) },
	{ "most_v", offsetof(struct wear_law, most_v) },
	{ "exponent", offsetof(struct wear_law, exponent) },
	{ "exponent_low", offsetof(struct wear_law, exponent_low) },
	{ "exponent_high", offsetof(struct wear_law, exponent_high) },
	{ "voltage_v", offsetof(struct wear_law, voltage_v) },
	{ "temperature_c", offsetof(struct wear_law, temperature_c) },
};

void wear_law_put(struct json_object *parent, const struct wear_law *law)
{
	struct json_object *object;

	if (!wear_law_known(law))
		return;
	object = json_file_object();
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		const double *number = (const double *)((const char *)law + numbers[i].offset);

		json_object_object_add(object, numbers[i].name, json_file_number(*number));
	}
	json_object_object_add(parent, MEMBER, object);
}

bool wear_law_get(struct json_object *parent, struct wear_law *law)
{
	struct json_object *object = json_object_object_get(parent, MEMBER);
	struct wear_law found;

	*law = (struct wear_law){};
	if (!object)
		return true;
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		*(double *)((char *)&found + numbers[i].offset) =
			json_file_to_number(json_object_object_get(object, numbers[i].name));
	if (wear_law_is_sound(&found))
		*law = found;
	return wear_law_known(law);
}

int wear_law_save(const struct wear_law *law, const char *path, struct message *msg)
{
	struct json_object *root = json_file_new(&kind);

	wear_law_put(root, law);
	return json_file_save(root, path, msg);
}

int wear_law_load(struct wear_law *law, const char *path, struct message *msg)
{
	struct json_object *root;
	int err = json_file_load(&root, &kind, path, msg);

	if (err)
		return err;
	if (!wear_law_get(root, law) || !wear_law_known(law))
		err = message_fail(
			msg, -EBADMSG,
			"%s: a number of the wear law is missing or out of range; make it again with 'vfcal burn-in'",
			path);
	json_object_put(root);
	return err;
}
