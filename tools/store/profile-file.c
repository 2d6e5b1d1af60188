// SPDX-License-Identifier: GPL-2.0-only
#include "store/profile-file.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "base/util.h"
#include "io/json-file.h"

#define REMEDY "make it with 'vfcal fit'"

static const struct json_file_kind kind = { "vfcal profile", 1, 256 << 20 };

static struct json_object *axis_to_json(const struct axis *axis)
{
	struct json_object *array = json_object_new_array();

	for (size_t i = 0; i < axis->n; i++)
		json_object_array_add(array, json_file_number(axis->at[i]));
	return array;
}

/* For each value with missing readings, the places in its list that were imputed. */
static struct json_object *filled_to_json(const struct profile *profile)
{
	size_t n_cells = grid_size(&profile->grid) * profile->n_chips;
	struct json_object *filled = json_object_new_object();

	for (size_t value = 0; value < MAX_VALUES; value++) {
		struct json_object *array;

		if (!profile->filled[value])
			continue;
		array = json_object_new_array();
		json_object_object_add(filled, layout_name(&profile->layout, value).text, array);
		for (size_t i = 0; i < n_cells; i++)
			if (profile->filled[value][i])
				json_object_array_add(array, json_file_number((double)i));
	}
	return filled;
}

int profile_save(const struct profile *profile, const char *path, struct message *msg)
{
	struct json_object *root = json_file_new(&kind), *chips = json_object_new_array();
	size_t n_cells = grid_size(&profile->grid) * profile->n_chips;
	struct json_object *readings = json_object_new_object();

	json_object_object_add(root, "nominal_voltage_v", json_file_number(profile->nominal_v));
	json_object_object_add(root, "nominal_temperature_c", json_file_number(profile->nominal_c));
	json_object_object_add(root, "voltage_v", axis_to_json(&profile->grid.voltage_v));
	json_object_object_add(root, "temperature_c", axis_to_json(&profile->grid.temperature_c));
	json_object_object_add(root, "chips", chips);
	json_object_object_add(root, "readings", readings);
	json_object_object_add(root, "filled", filled_to_json(profile));
	for (size_t i = 0; i < profile->n_chips; i++)
		json_object_array_add(chips, json_object_new_string(profile->chips[i]));
	for (size_t value = 0; value < MAX_VALUES; value++) {
		struct json_object *array;

		if (!profile->logs[value])
			continue;
		array = json_object_new_array();
		json_object_object_add(readings, layout_name(&profile->layout, value).text, array);
		for (size_t i = 0; i < n_cells; i++)
			json_object_array_add(array,
					      json_file_number(exp(profile->logs[value][i])));
	}
	return json_file_save(root, path, msg);
}

static bool take_axis(struct axis *axis, struct json_object *array)
{
	axis->n = json_file_length(array);
	axis->at = xcalloc(axis->n, sizeof(double));
	for (size_t i = 0; i < axis->n; i++) {
		axis->at[i] = json_file_to_number(json_object_array_get_idx(array, i));
		if (!isfinite(axis->at[i]) || (i && axis->at[i] <= axis->at[i - 1]))
			return false;
	}
	return axis->n;
}

static bool take_chips(struct profile *profile, struct json_object *array)
{
	profile->chips = xcalloc(json_file_length(array), sizeof(char *));
	while (profile->n_chips < json_file_length(array)) {
		const char *name =
			json_file_to_text(json_object_array_get_idx(array, profile->n_chips));

		if (!name)
			return false;
		profile->chips[profile->n_chips++] = xstrdup(name);
	}
	return profile->n_chips >= PROFILE_MIN_CHIPS;
}

static bool take_value(struct profile *profile, size_t value, struct json_object *array)
{
	size_t n = json_file_length(array);

	if (n != grid_size(&profile->grid) * profile->n_chips)
		return false;
	profile->logs[value] = xcalloc(n, sizeof(double));
	for (size_t i = 0; i < n; i++) {
		profile->logs[value][i] =
			log(json_file_to_number(json_object_array_get_idx(array, i)));
		if (!isfinite(profile->logs[value][i]))
			return false;
	}
	return true;
}

static bool take_readings(struct profile *profile, struct json_object *readings)
{
	struct json_object_iterator at, end;

	if (!json_object_is_type(readings, json_type_object))
		return false;
	end = json_object_iter_end(readings);
	for (at = json_object_iter_begin(readings); !json_object_iter_equal(&at, &end);
	     json_object_iter_next(&at))
		if (layout_add(&profile->layout, json_object_iter_peek_name(&at)))
			return false;
	for (size_t value = 0; value < layout_size(&profile->layout); value++) {
		struct json_object *array =
			json_object_object_get(readings, layout_name(&profile->layout, value).text);

		if (array && !take_value(profile, value, array))
			return false;
	}
	return true;
}

static bool take_filled(struct profile *profile, size_t value, struct json_object *filled)
{
	struct json_object *array =
		json_object_object_get(filled, layout_name(&profile->layout, value).text);
	size_t n_cells = grid_size(&profile->grid) * profile->n_chips;

	if (!array)
		return true;
	if (!profile->logs[value] || !json_file_length(array))
		return false;
	profile->filled[value] = xcalloc(n_cells, sizeof(bool));
	for (size_t i = 0; i < json_file_length(array); i++) {
		double cell = json_file_to_number(json_object_array_get_idx(array, i));

		if (!(cell >= 0 && cell < (double)n_cells))
			return false;
		profile->filled[value][(size_t)cell] = true;
	}
	return true;
}

/* Returns the member that is wrong, or NULL. */
static const char *take(struct profile *profile, struct json_object *root)
{
	profile->nominal_v = json_file_to_number(json_object_object_get(root, "nominal_voltage_v"));
	profile->nominal_c =
		json_file_to_number(json_object_object_get(root, "nominal_temperature_c"));
	if (!isfinite(profile->nominal_v + profile->nominal_c))
		return "the nominal point";
	if (!take_axis(&profile->grid.voltage_v, json_object_object_get(root, "voltage_v")) ||
	    !take_axis(&profile->grid.temperature_c, json_object_object_get(root, "temperature_c")))
		return "the grid";
	if (!take_chips(profile, json_object_object_get(root, "chips")))
		return "the list of chips";
	if (!take_readings(profile, json_object_object_get(root, "readings")))
		return "a list of readings";
	for (size_t value = 0; value < layout_size(&profile->layout); value++)
		if (!take_filled(profile, value, json_object_object_get(root, "filled")))
			return "a list of filled readings";
	return NULL;
}

int profile_load(struct profile *profile, const char *path, struct message *msg)
{
	struct json_object *root;
	const char *wrong;
	int err;

	*profile = (struct profile){};
	err = json_file_load(&root, &kind, path, msg);
	if (err == -EBADMSG || err == -ENOENT)
		message_set(msg, "%s; " REMEDY, msg->text);
	if (err)
		return err;
	wrong = take(profile, root);
	json_object_put(root);
	if (wrong) {
		profile_free(profile);
		return message_fail(msg, -EBADMSG, "%s: %s is damaged; " REMEDY, path, wrong);
	}
	profile_finish(profile);
	return 0;
}
