// SPDX-License-Identifier: GPL-2.0-only
#include "store/profile-file.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "store/profile-v1.h"
#include "store/wear-law-file.h"

#define REMEDY "make it with 'vfcal fit'"
#define MAX_LOT 1e9

/*
 * As JSON numbers, the stand-ins would cost a board ten times their size to parse. So each
 * logarithm is four digits of base64url, which count PROFILE_LOG_UNITs up from a least value.
 */
#define DIGITS 4
#define DIGIT_BITS 6
#define ZERO_CODE (1L << (DIGITS * DIGIT_BITS - 1))

static const char base64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
/* A letter for each kind of support. */
static const char support_letters[] = "xim";
static const struct json_file_kind kind = { "vfcal profile", 2, 256 << 20 };

static struct json_object *numbers_to_json(const double *numbers, size_t n)
{
	struct json_object *array = json_file_array();

	for (size_t i = 0; i < n; i++)
		json_object_array_add(array, json_file_number(numbers[i]));
	return array;
}

static struct json_object *value_to_json(const struct profile *profile, size_t value)
{
	size_t n_points = grid_size(&profile->grid), n = n_points * profile->n_chips;
	struct json_object *object = json_file_object();
	char *text = xcalloc(n * DIGITS + 1, 1);

	for (size_t i = 0; i < n_points; i++)
		text[i] = support_letters[profile->support[value][i]];
	json_object_object_add(object, "support", json_file_text(text));
	for (size_t i = 0; i < n; i++) {
		long code = ZERO_CODE + lround(profile->logs[value][i] / PROFILE_LOG_UNIT);

		for (size_t k = DIGITS; k--; code >>= DIGIT_BITS)
			text[i * DIGITS + k] = base64[code & ((1 << DIGIT_BITS) - 1)];
	}
	json_object_object_add(object, "logs", json_file_text(text));
	free(text);
	return object;
}

static struct json_object *tuned_to_json(const struct tuned_range *tuned)
{
	struct json_object *object = json_file_object();

	json_object_object_add(object, "low_mhz", json_file_number(tuned->low_mhz));
	json_object_object_add(object, "high_mhz", json_file_number(tuned->high_mhz));
	json_object_object_add(object, "spread_c", json_file_number(tuned->spread_c));
	return object;
}

int profile_save(const struct profile *profile, const char *path, struct message *msg)
{
	const struct axis *v = &profile->grid.voltage_v, *t = &profile->grid.temperature_c;
	struct json_object *root = json_file_new(&kind), *values = json_file_object();

	json_object_object_add(root, "nominal_voltage_v", json_file_number(profile->nominal_v));
	json_object_object_add(root, "nominal_temperature_c", json_file_number(profile->nominal_c));
	json_object_object_add(root, "voltage_v", numbers_to_json(v->at, v->n));
	json_object_object_add(root, "temperature_c", numbers_to_json(t->at, t->n));
	json_object_object_add(root, "lot_size", json_file_number((double)profile->n_lot));
	if (profile->logs[VALUE_FMAX]) {
		json_object_object_add(root, "fmax_step", json_file_number(profile->fmax_step));
		json_object_object_add(root, "fmax_doubt",
				       numbers_to_json(profile->fmax_doubt, v->n * t->n));
	}
	if (profile_is_tuned(profile))
		json_object_object_add(root, "tuned", tuned_to_json(&profile->tuned));
	if (profile->wear_law)
		wear_law_put(root, profile->wear_law);
	json_object_object_add(root, "stand_ins", values);
	for (size_t value = 0; value < layout_size(&profile->layout); value++)
		json_object_object_add(values, layout_name(&profile->layout, value).text,
				       profile->logs[value] ? value_to_json(profile, value) : NULL);
	return json_file_save(root, path, msg);
}

static double number_of(struct json_object *object, const char *name)
{
	return json_file_to_number(json_object_object_get(object, name));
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

static bool take_layout(struct layout *layout, struct json_object *values)
{
	struct json_object_iterator at, end;

	if (!json_object_is_type(values, json_type_object))
		return false;
	end = json_object_iter_end(values);
	for (at = json_object_iter_begin(values); !json_object_iter_equal(&at, &end);
	     json_object_iter_next(&at))
		if (layout_add(layout, json_object_iter_peek_name(&at)))
			return false;
	return true;
}

static bool is_made_of(const char *text, const char *letters, size_t length)
{
	return text && strlen(text) == length && strspn(text, letters) == length;
}

static bool take_value(struct profile *profile, size_t value, struct json_object *object)
{
	const char *support = json_file_to_text(json_object_object_get(object, "support"));
	const char *logs = json_file_to_text(json_object_object_get(object, "logs"));
	size_t n_points = grid_size(&profile->grid), n = n_points * profile->n_chips;

	if (!is_made_of(support, support_letters, n_points) ||
	    !is_made_of(logs, base64, n * DIGITS))
		return false;
	profile->support[value] = xcalloc(n_points, sizeof(enum support));
	for (size_t i = 0; i < n_points; i++)
		profile->support[value][i] = strchr(support_letters, support[i]) - support_letters;
	profile->logs[value] = xcalloc(n, sizeof(double));
	for (size_t i = 0; i < n; i++) {
		long code = 0;

		for (size_t k = 0; k < DIGITS; k++)
			code = code << DIGIT_BITS | (strchr(base64, *logs++) - base64);
		profile->logs[value][i] = (double)(code - ZERO_CODE) * PROFILE_LOG_UNIT;
	}
	return true;
}

static bool take_fmax_errors(struct profile *profile, struct json_object *root)
{
	struct json_object *array = json_object_object_get(root, "fmax_doubt");
	size_t n = grid_size(&profile->grid);

	profile->fmax_step = number_of(root, "fmax_step");
	if (json_file_length(array) != n || !(profile->fmax_step >= 0 && profile->fmax_step < 1))
		return false;
	profile->fmax_doubt = xcalloc(n, sizeof(double));
	for (size_t i = 0; i < n; i++) {
		profile->fmax_doubt[i] = json_file_to_number(json_object_array_get_idx(array, i));
		if (!(profile->fmax_doubt[i] >= 0))
			return false;
	}
	return true;
}

static bool take_tuned(struct tuned_range *tuned, struct json_object *object)
{
	*tuned = (struct tuned_range){ number_of(object, "low_mhz"), number_of(object, "high_mhz"),
				       number_of(object, "spread_c") };
	return tuned->low_mhz > 0 && tuned->high_mhz >= tuned->low_mhz && tuned->spread_c >= 0;
}

static bool take_wear_law(struct profile *profile, struct json_object *root)
{
	struct wear_law law = {};

	if (!wear_law_get(root, &law))
		return false;
	if (wear_law_known(&law))
		profile->wear_law = memcpy(xcalloc(1, sizeof(law)), &law, sizeof(law));
	return true;
}

static const char *take_stand_ins(struct profile *profile, struct json_object *root)
{
	struct json_object *values = json_object_object_get(root, "stand_ins");
	double n_lot = number_of(root, "lot_size");
	struct json_object *tuned;

	if (json_object_object_get_ex(root, "tuned", &tuned) && !take_tuned(&profile->tuned, tuned))
		return "the range of the tunings";
	if (!take_wear_law(profile, root))
		return "the wear law";
	if (!(n_lot >= PROFILE_MIN_CHIPS && n_lot <= MAX_LOT))
		return "the size of the lot";
	profile->n_lot = (size_t)n_lot;
	profile->n_chips = (size_t)fmin(n_lot, PROFILE_MAX_STAND_INS);
	for (size_t value = 0; value < layout_size(&profile->layout); value++) {
		struct json_object *object =
			json_object_object_get(values, layout_name(&profile->layout, value).text);

		if (object && !take_value(profile, value, object))
			return "a list of stand-ins";
	}
	if (profile->logs[VALUE_FMAX] && !take_fmax_errors(profile, root))
		return "the doubt about Fmax";
	profile_finish(profile);
	return NULL;
}

/* Returns the member that is wrong, or NULL. */
static const char *take(struct profile *profile, struct json_object *root)
{
	bool first_version = number_of(root, "version") < 2;

	profile->nominal_v = number_of(root, "nominal_voltage_v");
	profile->nominal_c = number_of(root, "nominal_temperature_c");
	if (!isfinite(profile->nominal_v + profile->nominal_c))
		return "the nominal point";
	if (!take_axis(&profile->grid.voltage_v, json_object_object_get(root, "voltage_v")) ||
	    !take_axis(&profile->grid.temperature_c, json_object_object_get(root, "temperature_c")))
		return "the grid";
	if (!take_layout(&profile->layout,
			 json_object_object_get(root, first_version ? "readings" : "stand_ins")))
		return "the list of readings";
	return first_version ? profile_v1_take(profile, root) : take_stand_ins(profile, root);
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
	if (!wrong)
		return 0;
	profile_free(profile);
	return message_fail(msg, -EBADMSG, "%s: %s is damaged; " REMEDY, path, wrong);
}
