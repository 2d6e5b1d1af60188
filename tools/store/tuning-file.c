// SPDX-License-Identifier: GPL-2.0-only
#include "store/tuning-file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "store/json-fields.h"
#include "store/tuning-json.h"

static const struct json_file_kind kind = { "vfcal tunings", 1, 1 << 20 };

static const struct json_field odometer_fields[] = {
	{ "least_s", offsetof(struct odometer, powered.least_s), FIELD_DOUBLE, 0, TUNING_MAX_S },
	{ "most_s", offsetof(struct odometer, powered.most_s), FIELD_DOUBLE, 0, TUNING_MAX_S },
	{ "awake_s", offsetof(struct odometer, awake_s), FIELD_DOUBLE, 0, TUNING_MAX_S },
	{ "due_s", offsetof(struct odometer, due_s), FIELD_DOUBLE, 0, TUNING_MAX_S },
	{},
};

#define POINT(member) offsetof(struct ring_sample, member), FIELD_DOUBLE
static const struct json_field point_fields[] = {
	{ "voltage_v", POINT(voltage_v), 0, TUNING_MAX_V },
	{ "temperature_c", POINT(temperature_c), -TUNING_MAX_C, TUNING_MAX_C },
	{ "mhz", POINT(mhz), 0, TUNING_MAX_MHZ },
	{ "least_s", POINT(powered.least_s), 0, TUNING_MAX_S },
	{ "most_s", POINT(powered.most_s), 0, TUNING_MAX_S },
	{},
};

static char *path_of(const char *directory, const struct domain *domain)
{
	return xasprintf("%s/tunings-%s.json", directory, domain->name);
}

static int save(const struct tunings *tunings, const char *directory, const struct domain *domain,
		struct message *msg)
{
	struct json_object *root = json_file_new(&kind), *all = json_file_array();
	char *path = path_of(directory, domain);
	int err;

	for (int i = 0; i < tunings->n; i++)
		json_object_array_add(all, tuning_to_json(&tunings->at[i]));
	json_object_object_add(root, "chip_id", json_file_text(domain->chip_id));
	json_object_object_add(root, "boot_id", json_file_text(tunings->odometer.boot_id));
	json_object_object_add(root, "powered",
			       json_fields_write(odometer_fields, &tunings->odometer));
	json_object_object_add(root, "refuted", json_object_new_boolean(tunings->refuted));
	json_object_object_add(root, "tunings", all);
	json_object_object_add(root, "ring",
			       json_fields_write_all(point_fields, tunings->ring_samples,
						     sizeof(*tunings->ring_samples),
						     tunings->n_ring_samples));
	file_remove_stale(path);
	err = json_file_save(root, path, msg);
	free(path);
	return err;
}

static bool read_all(struct tunings *tunings, struct json_object *root)
{
	struct json_object *all = json_object_object_get(root, "tunings");
	const char *boot_id = json_file_to_text(json_object_object_get(root, "boot_id"));
	struct odometer *odometer = &tunings->odometer;

	if (!boot_id || strlen(boot_id) >= sizeof(odometer->boot_id) ||
	    json_file_length(all) > MAX_TUNINGS ||
	    !json_fields_read(odometer_fields, json_object_object_get(root, "powered"), odometer))
		return false;
	snprintf(odometer->boot_id, sizeof(odometer->boot_id), "%s", boot_id);
	tunings->refuted = json_object_get_boolean(json_object_object_get(root, "refuted"));
	tunings->n = (int)json_file_length(all);
	for (int i = 0; i < tunings->n; i++) {
		struct tuning *tuning = &tunings->at[i];

		if (!tuning_from_json(tuning, json_object_array_get_idx(all, i)) ||
		    tuning->end != TUNING_SOAKED ||
		    tuning->powered.most_s > odometer->powered.most_s)
			return false;
	}
	return json_fields_read_all(point_fields, json_object_object_get(root, "ring"),
				    tunings->ring_samples, sizeof(*tunings->ring_samples),
				    MAX_RING_SAMPLES, &tunings->n_ring_samples);
}

int tunings_load(struct tunings *tunings, const char *directory, const struct domain *domain,
		 struct message *msg)
{
	char *path = path_of(directory, domain);
	struct json_object *root;
	int err = json_file_load(&root, &kind, path, msg);

	memset(tunings, 0, sizeof(*tunings));
	if (!err) {
		const char *owner = json_file_to_text(json_object_object_get(root, "chip_id"));

		if (!owner || !read_all(tunings, root))
			err = message_fail(msg, -EBADMSG, "%s: a member is missing or out of range",
					   path);
		else if (strcmp(owner, domain->chip_id) != 0)
			err = message_fail(msg, -EBADMSG, "%s: it belongs to another chip", path);
		json_object_put(root);
	}
	if (err)
		memset(tunings, 0, sizeof(*tunings));
	tunings_keep_fitting(tunings, domain);
	free(path);
	return err == -ENOENT ? 0 : err == -E2BIG ? -EBADMSG : err;
}

/* Each of the two writers loads, changes and saves under this lock. Returns its descriptor. */
static int take_lock(const char *directory, bool wait, struct message *msg)
{
	char *path = xasprintf("%s/tunings.lock", directory);
	int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	int result = fd;

	if (fd < 0 || flock(fd, LOCK_EX | (wait ? 0 : LOCK_NB))) {
		result = message_errno(msg, path);
		file_close_fd(&fd);
	}
	free(path);
	return result;
}

int tunings_save_odometer(const struct tunings *from, const char *directory,
			  const struct domain *domain, struct message *msg)
{
	int lock = file_make_directory(directory, msg) ?: take_lock(directory, false, msg);
	struct tunings *stored;
	int err;

	if (lock < 0)
		return lock;
	stored = xcalloc(1, sizeof(*stored));
	err = tunings_load(stored, directory, domain, msg);
	/* A tuning that was stored meanwhile has a later reading of its own. */
	if (!err && stored->odometer.powered.most_s <= from->odometer.powered.most_s) {
		stored->odometer = from->odometer;
		stored->n_ring_samples = from->n_ring_samples;
		memcpy(stored->ring_samples, from->ring_samples, sizeof(stored->ring_samples));
		err = save(stored, directory, domain, msg);
	}
	free(stored);
	close(lock);
	return err;
}

int tunings_store(struct tunings *tunings, const char *directory, const struct domain *domain,
		  const struct tuning *tuning, const char *boot_id, double awake_s,
		  struct message *msg)
{
	int lock = file_make_directory(directory, msg) ?: take_lock(directory, true, msg);
	int err;

	if (lock < 0)
		return lock;
	err = tunings_load(tunings, directory, domain, msg);
	if (!err || err == -EBADMSG) {
		odometer_advance(&tunings->odometer, boot_id, awake_s, tunings->odometer.due_s);
		tunings_add(tunings, tuning);
		err = save(tunings, directory, domain, msg);
	}
	close(lock);
	return err;
}
