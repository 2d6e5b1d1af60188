// SPDX-License-Identifier: GPL-2.0-only
#include "store/profile-v1.h"

#include <math.h>
#include <string.h>

#include "base/util.h"
#include "model/profile/condense.h"
#include "model/profile/from-lot.h"
#include "model/profile/impute.h"

static bool take_chips(struct lot *lot, struct json_object *array)
{
	size_t *n = &lot->chips.n_chips;

	lot->names = xcalloc(json_file_length(array), sizeof(char *));
	while (*n < json_file_length(array)) {
		const char *name = json_file_to_text(json_object_array_get_idx(array, *n));

		if (!name)
			return false;
		lot->names[(*n)++] = xstrdup(name);
	}
	return *n >= PROFILE_MIN_CHIPS;
}

static bool take_readings(struct lot *lot, size_t value, struct json_object *array)
{
	size_t n = json_file_length(array);

	if (n != grid_size(&lot->chips.grid) * lot->chips.n_chips)
		return false;
	lot_add_value(lot, value);
	memset(lot->filled[value], false, n);
	for (size_t i = 0; i < n; i++) {
		lot->chips.logs[value][i] =
			log(json_file_to_number(json_object_array_get_idx(array, i)));
		if (!isfinite(lot->chips.logs[value][i]))
			return false;
	}
	return true;
}

/* The estimates that the file has in these places are made again. */
static bool take_filled(struct lot *lot, size_t value, struct json_object *array)
{
	size_t n_cells = grid_size(&lot->chips.grid) * lot->chips.n_chips;

	if (!lot->chips.logs[value] || !json_file_length(array))
		return false;
	for (size_t i = 0; i < json_file_length(array); i++) {
		double cell = json_file_to_number(json_object_array_get_idx(array, i));

		if (!(cell >= 0 && cell < (double)n_cells))
			return false;
		lot->filled[value][(size_t)cell] = true;
	}
	return true;
}

static const char *take_lot(struct lot *lot, struct json_object *root)
{
	struct json_object *readings = json_object_object_get(root, "readings");
	struct json_object *filled = json_object_object_get(root, "filled");
	struct message why;

	if (!take_chips(lot, json_object_object_get(root, "chips")))
		return "the list of chips";
	for (size_t value = 0; value < layout_size(&lot->chips.layout); value++) {
		struct value_name name = layout_name(&lot->chips.layout, value);
		struct json_object *array = json_object_object_get(readings, name.text);

		if (array && !take_readings(lot, value, array))
			return "a list of readings";
		array = json_object_object_get(filled, name.text);
		if (array && !take_filled(lot, value, array))
			return "a list of filled readings";
	}
	impute_missing(lot);
	return lot_complete(lot, &why) ? "the lot" : NULL;
}

const char *profile_v1_take(struct profile *profile, struct json_object *root)
{
	struct lot lot = { *profile };
	const char *wrong = take_lot(&lot, root);

	*profile = (struct profile){};
	if (!wrong)
		condense_lot(profile, &lot.chips, NULL);
	lot_free(&lot);
	return wrong;
}
