// SPDX-License-Identifier: GPL-2.0-only
#include "store/state.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "io/json-file.h"

/* No voltage, nor frequency in kHz, comes near this. */
#define MAX_UV 100000000

static const struct json_file_kind kind = { "vfcal state", 2, 65536 };
static const struct json_file_kind cap_kind = { "vfcal cap", 1, 4096 };
static const char *const choices[] = { "none", "apply", "stock" };

static void put_text(struct json_object *root, const char *name, const char *text)
{
	json_object_object_add(root, name, json_file_text(text));
}

static void put_number(struct json_object *root, const char *name, double number)
{
	json_object_object_add(root, name, json_file_number(number));
}

static void put_numbers(struct json_object *root, const char *name, const double *numbers, size_t n)
{
	struct json_object *array = json_file_array();

	for (size_t i = 0; i < n; i++)
		json_object_array_add(array, json_file_number(numbers[i]));
	json_object_object_add(root, name, array);
}

static void put_ints(struct json_object *root, const char *name, const int *ints, int n)
{
	double numbers[VFCAL_MAX_OPPS];

	for (int i = 0; i < n; i++)
		numbers[i] = ints[i];
	put_numbers(root, name, numbers, n);
}

static void put_proven(struct json_object *root, const struct proven *proven)
{
	struct json_object *object = json_file_object(), *bands = json_file_array();

	put_ints(object, "khz", proven->khz, proven->n_opps);
	put_number(object, "wear_v", proven->wear_v);
	for (int i = 0; i < proven->plan.n_bands; i++) {
		const struct vfcal_band *band = &proven->plan.bands[i];
		struct json_object *entry = json_file_object();

		put_number(entry, "low_mc", band->low_mc);
		put_number(entry, "high_mc", band->high_mc);
		put_ints(entry, "uv", band->uv, proven->n_opps);
		json_object_array_add(bands, entry);
	}
	json_object_object_add(object, "bands", bands);
	json_object_object_add(root, "proven", object);
}

static void put_baseline(struct json_object *root, const struct sample *baseline)
{
	struct json_object *object = json_file_object();

	put_number(object, "voltage_v", baseline->voltage_v);
	put_number(object, "temperature_c", baseline->temperature_c);
	put_numbers(object, "values", baseline->values, MAX_VALUES);
	json_object_object_add(root, "baseline", object);
}

int state_save(const struct state *state, const char *path, const char *chip_id,
	       struct message *msg)
{
	struct json_object *root = json_file_new(&kind);

	put_text(root, "chip_id", chip_id);
	put_text(root, "choice", choices[state->choice]);
	put_text(root, "configured_mode", state->configured_apply ? "apply" : "monitor");
	put_text(root, "lockout", state->lockout.text);
	put_text(root, "trial_boot", state->trial_boot);
	put_number(root, "stock_cap_khz", state->stock_cap_khz);
	put_numbers(root, "wear_v", state->wear.instrument_v, state->wear.n_instruments);
	put_number(root, "interrupted_trials", state->n_interrupted);
	put_number(root, "trial_guard_v", state->trial_guard_v);
	json_object_object_add(root, "has_history", json_object_new_boolean(state->has_history));
	if (state->proven.plan.n_bands)
		put_proven(root, &state->proven);
	if (state->baseline.voltage_v > 0)
		put_baseline(root, &state->baseline);
	return json_file_save(root, path, msg);
}

static bool get_text(struct json_object *root, const char *name, char *text, size_t size)
{
	const char *found = json_file_to_text(json_object_object_get(root, name));

	return found && (size_t)snprintf(text, size, "%s", found) < size;
}

static bool to_int(struct json_object *object, int min, int max, int *value)
{
	double found = json_file_to_number(object);

	if (!(found >= min && found <= max))
		return false;
	*value = (int)found;
	return true;
}

/* An array of exactly @n positive numbers that never fall. */
static bool to_rising(struct json_object *array, int n, int *values)
{
	if (json_file_length(array) != (size_t)n)
		return false;
	for (int i = 0; i < n; i++)
		if (!to_int(json_object_array_get_idx(array, i), i ? values[i - 1] : 1, MAX_UV,
			    &values[i]))
			return false;
	return true;
}

static bool get_cap(struct json_object *root, int *khz)
{
	return to_int(json_object_object_get(root, "stock_cap_khz"), 0, INT_MAX, khz);
}

static bool get_wear(struct json_object *array, struct wear *wear)
{
	wear->n_instruments = json_file_length(array);
	if (wear->n_instruments > MAX_INSTRUMENTS)
		return false;
	for (size_t i = 0; i < wear->n_instruments; i++) {
		wear->instrument_v[i] = json_file_to_number(json_object_array_get_idx(array, i));
		if (!(fabs(wear->instrument_v[i]) < 1))
			return false;
	}
	return true;
}

static bool get_choice(struct json_object *root, struct state *state)
{
	char choice[8], mode[8];

	if (!get_text(root, "choice", choice, sizeof(choice)) ||
	    !get_text(root, "configured_mode", mode, sizeof(mode)))
		return false;
	state->configured_apply = !strcmp(mode, "apply");
	for (state->choice = 0; state->choice < ARRAY_SIZE(choices); state->choice++)
		if (!strcmp(choice, choices[state->choice]))
			return true;
	return false;
}

static bool get_proven(struct json_object *object, struct proven *proven)
{
	struct json_object *bands = json_object_object_get(object, "bands");
	struct json_object *khz = json_object_object_get(object, "khz");
	struct vfcal_plan *plan = &proven->plan;

	proven->wear_v = json_file_to_number(json_object_object_get(object, "wear_v"));
	if (json_file_length(bands) > VFCAL_MAX_BANDS || json_file_length(khz) > VFCAL_MAX_OPPS)
		return false;
	proven->n_opps = (int)json_file_length(khz);
	plan->n_bands = (int)json_file_length(bands);
	for (int i = 0; i < plan->n_bands; i++) {
		struct json_object *entry = json_object_array_get_idx(bands, i);
		struct vfcal_band *band = &plan->bands[i];

		if (!to_int(json_object_object_get(entry, "low_mc"), VFCAL_MIN_TEMP_MC,
			    VFCAL_MAX_TEMP_MC, &band->low_mc) ||
		    !to_int(json_object_object_get(entry, "high_mc"), band->low_mc + 1,
			    VFCAL_MAX_TEMP_MC, &band->high_mc) ||
		    !to_rising(json_object_object_get(entry, "uv"), proven->n_opps, band->uv) ||
		    (i && band->low_mc != band[-1].high_mc))
			return false;
	}
	return to_rising(khz, proven->n_opps, proven->khz) && fabs(proven->wear_v) < 1;
}

static bool get_baseline(struct json_object *object, struct sample *baseline)
{
	struct json_object *values = json_object_object_get(object, "values");
	size_t n = json_file_length(values);

	baseline->voltage_v = json_file_to_number(json_object_object_get(object, "voltage_v"));
	baseline->temperature_c =
		json_file_to_number(json_object_object_get(object, "temperature_c"));
	for (size_t i = 0; i < MAX_VALUES; i++)
		baseline->values[i] =
			i < n ? json_file_to_number(json_object_array_get_idx(values, i)) : NAN;
	return baseline->voltage_v > 0 && n && n <= MAX_VALUES;
}

static bool get_optional(struct json_object *root, struct state *state)
{
	struct json_object *proven = json_object_object_get(root, "proven");
	struct json_object *baseline = json_object_object_get(root, "baseline");
	struct json_object *count = json_object_object_get(root, "interrupted_trials");
	struct json_object *guard = json_object_object_get(root, "trial_guard_v");

	state->has_history = json_object_get_boolean(json_object_object_get(root, "has_history"));
	state->trial_guard_v = guard ? json_file_to_number(guard) : 0;
	return state->trial_guard_v >= 0 && state->trial_guard_v < MAX_UV / 1e6 &&
	       (!count || to_int(count, 0, SHRT_MAX, &state->n_interrupted)) &&
	       (!proven || get_proven(proven, &state->proven)) &&
	       (!baseline || get_baseline(baseline, &state->baseline));
}

int state_load(struct state *state, const char *path, const char *chip_id, struct message *msg)
{
	struct state found = {};
	struct json_object *root;
	char owner[64];
	int err = json_file_load(&root, &kind, path, msg);

	*state = found;
	if (err)
		return err == -ENOENT ? 0 : err == -E2BIG ? -EBADMSG : err;
	if (!get_text(root, "chip_id", owner, sizeof(owner)) || !get_choice(root, &found) ||
	    !get_text(root, "lockout", found.lockout.text, sizeof(found.lockout.text)) ||
	    !get_text(root, "trial_boot", found.trial_boot, sizeof(found.trial_boot)) ||
	    !get_cap(root, &found.stock_cap_khz) ||
	    !get_wear(json_object_object_get(root, "wear_v"), &found.wear) ||
	    !get_optional(root, &found))
		err = message_fail(msg, -EBADMSG, "%s: a member is missing or out of range", path);
	else if (strcmp(owner, chip_id) != 0)
		err = message_fail(msg, -EBADMSG, "%s: it belongs to another chip", path);
	else
		*state = found;
	json_object_put(root);
	return err;
}

int state_load_cap(int *khz, const char *path, const char *chip_id, struct message *msg)
{
	struct json_object *root;
	char owner[64];
	int err = json_file_load(&root, &cap_kind, path, msg);

	*khz = 0;
	if (err)
		return err == -ENOENT ? 0 : err;
	if (!get_text(root, "chip_id", owner, sizeof(owner)) ||
	    (!strcmp(owner, chip_id) && !get_cap(root, khz)))
		err = message_fail(msg, -EBADMSG, "%s: a member is missing or out of range", path);
	json_object_put(root);
	return err;
}

int state_save_cap(int khz, const char *path, const char *chip_id, struct message *msg)
{
	struct json_object *root;

	if (!khz)
		return unlink(path) && errno != ENOENT ? message_errno(msg, path) : 0;
	root = json_file_new(&cap_kind);
	put_text(root, "chip_id", chip_id);
	put_number(root, "stock_cap_khz", khz);
	return json_file_save(root, path, msg);
}
