// SPDX-License-Identifier: GPL-2.0-only
#include "trial/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"
#include "base/util.h"
#include "board/sysfs.h"
#include "store/json-fields.h"
#include "store/tuning-json.h"

static const struct json_file_kind kind = { "vfcal tune journal", 1, 1 << 20 };

static const struct json_field fields[] = {
#define SEARCH(member) #member, offsetof(struct journal, search_settings.member)
	{ SEARCH(trial_s), FIELD_INT, 1, SEARCH_MAX_TRIAL_S },
	{ SEARCH(soak_s), FIELD_INT, 1, 1e8 },
	{ SEARCH(max_opps), FIELD_INT, 2, INT_MAX },
#define RIG(member) #member, offsetof(struct journal, rig_settings.member)
	{ RIG(max_temperature_c), FIELD_DOUBLE, -TUNING_MAX_C, TUNING_MAX_C },
	{ RIG(clock_loss), FIELD_DOUBLE, 0, 1 },
	{ RIG(without_watchdog), FIELD_BOOL, 0, 1 },
	{ RIG(allow_writes), FIELD_BOOL, 0, 1 },
#define OWN(member) #member, offsetof(struct journal, member)
	{ OWN(n_done), FIELD_INT, 0, MAX_BOARDS },
	{ OWN(n_idle_starts), FIELD_INT, 0, SHRT_MAX },
	{},
};

static char *path_in(const char *directory)
{
	return xasprintf("%s/tune-journal.json", directory);
}

int journal_save(const struct journal *journal, const char *directory, struct message *msg)
{
	struct json_object *root, *chips;
	int err = file_make_directory(directory, msg);
	char *path;

	if (err)
		return err;
	root = json_file_new(&kind);
	chips = json_file_array();
	for (int i = 0; i < journal->n_domains; i++)
		json_object_array_add(chips, json_file_text(journal->chip_ids[i]));
	json_object_object_add(root, "chips", chips);
	json_object_object_add(root, "run", json_fields_write(fields, journal));
	json_object_object_add(root, "command", json_file_text(journal->rig_settings.command));
	json_object_object_add(root, "rows", json_file_text(journal->rows_path));
	if (journal->searching)
		json_object_object_add(root, "search", search_to_json(&journal->search));
	path = path_in(directory);
	file_remove_stale(path);
	err = json_file_save(root, path, msg);
	free(path);
	return err;
}

static bool read_text(char *to, size_t size, struct json_object *object)
{
	const char *text = json_file_to_text(object);

	return text && snprintf(to, size, "%s", text) < (int)size;
}

static bool read_all(struct journal *journal, struct json_object *root)
{
	struct json_object *chips = json_object_object_get(root, "chips");
	struct json_object *search = json_object_object_get(root, "search");
	struct rig_settings *rig = &journal->rig_settings;

	if (json_file_length(chips) > MAX_BOARDS)
		return false;
	journal->n_domains = (int)json_file_length(chips);
	for (int i = 0; i < journal->n_domains; i++)
		if (!read_text(journal->chip_ids[i], sizeof(journal->chip_ids[i]),
			       json_object_array_get_idx(chips, i)))
			return false;
	journal->searching = search;
	return json_fields_read(fields, json_object_object_get(root, "run"), journal) &&
	       journal->n_done < journal->n_domains &&
	       read_text(rig->command, sizeof(rig->command),
			 json_object_object_get(root, "command")) &&
	       read_text(journal->rows_path, sizeof(journal->rows_path),
			 json_object_object_get(root, "rows")) &&
	       (!search || search_from_json(&journal->search, search));
}

int journal_load(struct journal *journal, const char *directory, struct message *msg)
{
	char *path = path_in(directory);
	struct json_object *root;
	int err = json_file_load(&root, &kind, path, msg);

	*journal = (struct journal){};
	if (!err) {
		if (!read_all(journal, root))
			err = message_fail(msg, -EBADMSG, "%s: a member is missing or out of range",
					   path);
		json_object_put(root);
	}
	free(path);
	return err;
}

int journal_remove(const char *directory, struct message *msg)
{
	char *path = path_in(directory);
	int fd = sysfs_open(directory, ".", O_RDONLY | O_DIRECTORY), err = 0;

	if (unlink(path) ? errno != ENOENT : fsync(fd) != 0)
		err = message_errno(msg, path);
	file_close_fd(&fd);
	free(path);
	return err;
}
