// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/gates/suite-file.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/util/csv-file.h"
#include "vfcal-design/util/name-map.h"

#define BLANKS " \t\n"

struct suite_loader {
	struct suite *suite;
	const char *gates_path;
	struct name_map gates, paths;
};

static int take_name(const struct name_map *seen, size_t limit, struct csv_reader *csv, int column,
		     const char **name, struct message *msg)
{
	int err = unescaped_name(csv, column, name, msg);

	if (err)
		return err;
	if (name_map_find(seen, *name) != NONE)
		return csv_fail(csv, column, msg, "'%.60s' is listed twice", *name);
	if (seen->n == limit)
		return csv_fail(csv, -1, msg,
				"more than %zu rows; take the design a block at a time", limit);
	return 0;
}

static int take_gate(void *context, struct csv_reader *csv, const int *columns, struct message *msg)
{
	struct suite_loader *loader = context;
	struct suite_gate gate = {};
	double *values[] = { &gate.x_um, &gate.y_um, &gate.rise_ps_per_um, &gate.fall_ps_per_um };
	int err = take_name(&loader->gates, SUITE_MAX_GATES, csv, columns[0],
			    (const char **)&gate.name, msg);

	for (size_t i = 0; !err && i < ARRAY_SIZE(values); i++)
		err = csv_required(csv, columns[1 + i], values[i], msg);
	if (err)
		return err;
	suite_add_gate(loader->suite, &gate);
	name_map_add(&loader->gates, loader->suite->gates[loader->gates.n].name, loader->gates.n);
	return 0;
}

static int take_stage(const struct suite_loader *loader, struct csv_reader *csv, int column,
		      char *word, struct suite_path *path, struct message *msg)
{
	char *colon = strrchr(word, ':');
	uint32_t gate;

	if (!colon || strlen(colon) != 2 || !strchr("rfRF", colon[1]))
		return csv_fail(csv, column, msg, "'%.60s' is neither GATE:r nor GATE:f", word);
	*colon = '\0';
	gate = name_map_find(&loader->gates, word);
	if (gate == NONE)
		return csv_fail(csv, column, msg, "gate '%.60s' is not in %s", word,
				loader->gates_path);
	path->stages = xgrow(path->stages, path->n, sizeof(*path->stages));
	path->stages[path->n++] = (struct path_stage){ gate, strchr("rR", colon[1]) };
	return 0;
}

static int take_stages(const struct suite_loader *loader, struct csv_reader *csv, int column,
		       struct suite_path *path, struct message *msg)
{
	char *text = xstrdup(unescaped_text(csv, column)), *rest;
	int err = 0;

	for (char *word = strtok_r(text, BLANKS, &rest); word && !err;
	     word = strtok_r(NULL, BLANKS, &rest))
		err = take_stage(loader, csv, column, word, path, msg);
	free(text);
	if (!err && !path->n)
		return csv_fail(csv, column, msg, "a path needs at least one stage");
	return err;
}

static int take_path(void *context, struct csv_reader *csv, const int *columns, struct message *msg)
{
	struct suite_loader *loader = context;
	struct suite_path path = {};
	int err;

	err = take_name(&loader->paths, SUITE_MAX_PATHS, csv, columns[0], (const char **)&path.name,
			msg);
	if (!err)
		err = csv_required(csv, columns[1], &path.nominal_ps, msg);
	if (!err)
		err = take_stages(loader, csv, columns[2], &path, msg);
	if (!err) {
		suite_add_path(loader->suite, &path);
		name_map_add(&loader->paths, loader->suite->paths[loader->paths.n].name,
			     loader->paths.n);
	}
	free(path.stages);
	return err;
}

/* A spreadsheet's sums would pass for a gate far away, and stretch the die. */
static int check_last_gate(const struct suite *suite, const char *path, struct message *msg)
{
	const char *name = suite->gates[suite->n_gates - 1].name;

	if (strcasecmp(name, "total") != 0)
		return 0;
	for (size_t p = 0; p < suite->n_paths; p++)
		for (size_t k = 0; k < suite->paths[p].n; k++)
			if (suite->paths[p].stages[k].gate == suite->n_gates - 1)
				return 0;
	return message_fail(
		msg, -EINVAL,
		"%s: the last row, '%s', is on no path; if it holds sums, remove it, or else move it up",
		path, name);
}

int suite_load(struct suite *suite, const char *gates_path, const char *paths_path,
	       struct message *msg)
{
	static const char *const gate_names[] = {
		"gate", "x_um", "y_um", "rise_ps_per_um", "fall_ps_per_um", NULL,
	};
	static const char *const path_names[] = { "path", "nominal_ps", "stages", NULL };
	struct suite_loader loader = { .suite = suite, .gates_path = gates_path };
	int err;

	*suite = (struct suite){};
	err = csv_read(gates_path, gate_names, take_gate, &loader, msg) ?:
		      csv_read(paths_path, path_names, take_path, &loader, msg);
	name_map_free(&loader.gates);
	name_map_free(&loader.paths);
	return err ?: check_last_gate(suite, gates_path, msg);
}

char *suite_stages(const struct suite *suite, const struct suite_path *path)
{
	size_t size = 1;
	char *text, *end;

	for (size_t k = 0; k < path->n; k++)
		size += strlen(suite->gates[path->stages[k].gate].name) + 3;
	text = xcalloc(size, 1);
	end = text;
	for (size_t k = 0; k < path->n; k++)
		end += sprintf(end, "%s%s:%c", k ? " " : "",
			       suite->gates[path->stages[k].gate].name,
			       path->stages[k].rises ? 'r' : 'f');
	return text;
}

static int save_gates(const struct suite *suite, const char *folder, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "gate", COLUMN_TEXT }, { "x_um", 3 },		  { "y_um", 3 },
		{ "rise_ps_per_um", 3 }, { "fall_ps_per_um", 3 },
	};
	struct output_file file;
	struct table_writer *writer = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t g = 0; g < suite->n_gates; g++) {
		const struct suite_gate *gate = &suite->gates[g];

		table_put_text(writer, gate->name);
		table_put_number(writer, gate->x_um);
		table_put_number(writer, gate->y_um);
		table_put_number(writer, gate->rise_ps_per_um);
		table_put_number(writer, gate->fall_ps_per_um);
	}
	return output_file_save(&file, folder, "gates.csv", msg);
}

static int save_paths(const struct suite *suite, const char *folder, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "path", COLUMN_TEXT },
		{ "nominal_ps", 3 },
		{ "stages", COLUMN_TEXT },
	};
	struct output_file file;
	struct table_writer *writer = output_file_open(&file, columns, ARRAY_SIZE(columns));

	for (size_t p = 0; p < suite->n_paths; p++) {
		char *stages = suite_stages(suite, &suite->paths[p]);

		table_put_text(writer, suite->paths[p].name);
		table_put_number(writer, suite->paths[p].nominal_ps);
		table_put_text(writer, stages);
		free(stages);
	}
	return output_file_save(&file, folder, "paths.csv", msg);
}

int suite_save(const struct suite *suite, const char *folder, struct message *msg)
{
	return save_gates(suite, folder, msg) ?: save_paths(suite, folder, msg);
}
