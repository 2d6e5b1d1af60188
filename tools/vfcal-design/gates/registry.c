// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/registry.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/json-file.h"

#define PM_PER_UM 1e6
#define MAX_DIGITS 24

static const struct json_file_kind kind = { "vfcal die registry", 1, 512 << 20 };

static const struct model_member {
	const char *name;
	size_t offset;
	double least;
} members[] = {
	{ "mean_um", offsetof(struct variation_model, plane[PLANE_MEAN]), -INFINITY },
	{ "slope_x", offsetof(struct variation_model, plane[PLANE_X]), -INFINITY },
	{ "slope_y", offsetof(struct variation_model, plane[PLANE_Y]), -INFINITY },
	{ "die_sd_um", offsetof(struct variation_model, die_sd_um) },
	{ "slope_sd", offsetof(struct variation_model, slope_sd) },
	{ "correlated_sd_um", offsetof(struct variation_model, correlated_sd_um) },
	{ "length_um", offsetof(struct variation_model, length_um), 1e-9 },
	{ "smoothness", offsetof(struct variation_model, smoothness), MATERN_ROUGHEST },
	{ "random_sd_um", offsetof(struct variation_model, random_sd_um) },
};

double *registry_entry(struct registry *registry, const char *name)
{
	uint32_t known = name_map_find(&registry->names, name);
	struct enrolled_die *die;

	if (known != NONE)
		return registry->dies[known].variation_um;
	registry->dies = xgrow(registry->dies, registry->names.n, sizeof(*die));
	die = &registry->dies[registry->names.n];
	*die = (struct enrolled_die){ xstrdup(name),
				      xcalloc(registry->suite->n_gates, sizeof(double)) };
	name_map_add(&registry->names, die->name, registry->names.n);
	return die->variation_um;
}

void registry_free(struct registry *registry)
{
	for (size_t d = 0; d < registry->names.n; d++) {
		free(registry->dies[d].name);
		free(registry->dies[d].variation_um);
	}
	free(registry->dies);
	name_map_free(&registry->names);
}

/* One string of whole picometres: as a JSON array, it would take ten times the memory. */
static struct json_object *pack(const double *variation_um, size_t n)
{
	char *text = xcalloc(n, MAX_DIGITS), *end = text;
	struct json_object *packed;

	for (size_t g = 0; g < n; g++)
		end += sprintf(end, g ? " %ld" : "%ld", lround(variation_um[g] * PM_PER_UM));
	packed = json_file_text(text);
	free(text);
	return packed;
}

int registry_save(const struct registry *registry, const char *path, struct message *msg)
{
	struct json_object *root = json_file_new(&kind), *object = json_file_object();
	struct json_object *gates = json_file_array(), *dies = json_file_object();
	const struct suite *suite = registry->suite;

	json_object_object_add(root, "model", object);
	json_object_object_add(root, "gates", gates);
	json_object_object_add(root, "variation_pm", dies);
	json_object_object_add(object, "dies", json_file_number((double)registry->n_training_dies));
	for (size_t i = 0; i < ARRAY_SIZE(members); i++) {
		const void *value = (const char *)&registry->model + members[i].offset;

		json_object_object_add(object, members[i].name,
				       json_file_number(*(const double *)value));
	}
	for (size_t g = 0; g < suite->n_gates; g++)
		json_object_array_add(gates, json_file_text(suite->gates[g].name));
	for (size_t d = 0; d < registry->names.n; d++)
		json_object_object_add(dies, registry->dies[d].name,
				       pack(registry->dies[d].variation_um, suite->n_gates));
	return json_file_save(root, path, msg);
}

static bool take_model(struct registry *registry, struct json_object *object)
{
	double n = json_file_to_number(json_object_object_get(object, "dies"));

	for (size_t i = 0; i < ARRAY_SIZE(members); i++) {
		double value = json_file_to_number(json_object_object_get(object, members[i].name));

		if (!(value >= members[i].least && fabs(value) < 1e9))
			return false;
		*(double *)((char *)&registry->model + members[i].offset) = value;
	}
	if (!(n >= 1 && n < 1e9))
		return false;
	registry->n_training_dies = (size_t)n;
	return true;
}

/* Where each of the file's @gates stands in the suite. Returns whether they are the same gates. */
static bool match_gates(const struct suite *suite, struct json_object *gates, size_t *places)
{
	bool same = json_file_length(gates) == suite->n_gates;
	struct name_map listed = {};

	for (size_t g = 0; same && g < suite->n_gates; g++) {
		const char *name = json_file_to_text(json_object_array_get_idx(gates, g));

		same = name && name_map_find(&listed, name) == NONE;
		if (same)
			name_map_add(&listed, name, listed.n);
	}
	for (size_t g = 0; same && g < suite->n_gates; g++) {
		uint32_t place = name_map_find(&listed, suite->gates[g].name);

		same = place != NONE;
		if (same)
			places[place] = g;
	}
	name_map_free(&listed);
	return same;
}

static bool unpack(const char *text, const size_t *places, size_t n, double *variation_um)
{
	for (size_t g = 0; text && g < n; g++) {
		char *end;

		variation_um[places[g]] = (double)strtol(text, &end, 10) / PM_PER_UM;
		text = end == text ? NULL : end;
	}
	return text && !*text;
}

static int take_dies(struct registry *registry, struct json_object *dies, const size_t *places,
		     struct message *msg)
{
	size_t n = registry->suite->n_gates;

	if (!json_object_is_type(dies, json_type_object) || !json_object_object_length(dies))
		return message_fail(msg, -EBADMSG, "it lists no dies");
	json_object_object_foreach(dies, name, packed) {
		if (!unpack(json_file_to_text(packed), places, n, registry_entry(registry, name)))
			return message_fail(msg, -EBADMSG, "the entry of '%.60s' is damaged", name);
	}
	return 0;
}

int registry_load(struct registry *registry, const char *path, struct message *msg)
{
	struct json_object *root;
	size_t *places;
	int err = json_file_load(&root, &kind, path, msg);

	if (err)
		return err;
	places = xcalloc(registry->suite->n_gates, sizeof(*places));
	if (!take_model(registry, json_object_object_get(root, "model")))
		err = message_fail(msg, -EBADMSG, "its model is damaged");
	else if (!match_gates(registry->suite, json_object_object_get(root, "gates"), places))
		err = message_fail(msg, -EINVAL,
				   "its dies have other gates; keep a registry for each design");
	else
		err = take_dies(registry, json_object_object_get(root, "variation_pm"), places,
				msg);
	if (err)
		message_prefix(msg, path);
	free(places);
	json_object_put(root);
	return err;
}
