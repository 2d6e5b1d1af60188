// SPDX-License-Identifier: GPL-2.0-only
#include "store/state.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"
#include "io/json-file.h"

static const struct json_file_kind kind = { "vfcal state", 1, 65536 };
static const char *const choices[] = { "none", "apply", "stock" };

static void put_text(struct json_object *root, const char *name, const char *text)
{
	json_object_object_add(root, name, json_object_new_string(text));
}

int state_save(const struct state *state, const char *path, const char *chip_id,
	       struct message *msg)
{
	struct json_object *root = json_file_new(&kind), *wear = json_object_new_array();

	put_text(root, "chip_id", chip_id);
	put_text(root, "choice", choices[state->choice]);
	put_text(root, "configured_mode", state->configured_apply ? "apply" : "monitor");
	put_text(root, "lockout", state->lockout.text);
	put_text(root, "trial_boot", state->trial_boot);
	json_object_object_add(root, "stock_cap_khz", json_object_new_int(state->stock_cap_khz));
	for (size_t i = 0; i < state->wear.n_instruments; i++)
		json_object_array_add(wear, json_file_number(state->wear.instrument_v[i]));
	json_object_object_add(root, "wear_v", wear);
	return json_file_save(root, path, msg);
}

static bool get_text(struct json_object *root, const char *name, char *text, size_t size)
{
	const char *found = json_file_to_text(json_object_object_get(root, name));

	return found && (size_t)snprintf(text, size, "%s", found) < size;
}

static bool get_khz(struct json_object *root, const char *name, int *khz)
{
	double found = json_file_to_number(json_object_object_get(root, name));

	if (!(found >= 0 && found <= INT_MAX))
		return false;
	*khz = (int)found;
	return true;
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
	    !get_khz(root, "stock_cap_khz", &found.stock_cap_khz) ||
	    !get_wear(json_object_object_get(root, "wear_v"), &found.wear))
		err = message_fail(msg, -EBADMSG, "%s: a member is missing or out of range", path);
	else if (strcmp(owner, chip_id) != 0)
		err = message_fail(msg, -EBADMSG, "%s: it belongs to another chip", path);
	else
		*state = found;
	json_object_put(root);
	return err;
}
