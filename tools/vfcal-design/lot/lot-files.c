// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/lot/lot-files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/memfile.h"
#include "base/util.h"
#include "vfcal-design/util/parallel.h"

#define RANDOM_CHIPS 8
#define MAX_WEAR_ROUNDS 40

enum lot_file_kind { FILE_LOT, FILE_FIELD, FILE_TRUTH, FILE_CHIP };

static bool has_column(const struct layout *layout, enum lot_file_kind kind, size_t value)
{
	if (kind == FILE_LOT)
		return value != VALUE_STEP;
	if (kind == FILE_FIELD && value >= layout_path(0))
		return value < layout_path(layout->n_paths);
	return kind == FILE_CHIP || value == VALUE_FMAX;
}

static void write_header(FILE *out, const struct layout *layout, enum lot_file_kind kind)
{
	fputs(kind == FILE_CHIP ? "age_years,temperature_c,voltage_v" :
				  "chip,voltage_v,temperature_c",
	      out);
	for (size_t i = 0; i < layout_size(layout); i++)
		if (has_column(layout, kind, i))
			fprintf(out, ",%s", layout_name(layout, i).text);
	fputc('\n', out);
}

static void write_values(FILE *out, const struct layout *layout, enum lot_file_kind kind,
			 const double *values)
{
	for (size_t i = 0; i < layout_size(layout); i++)
		if (has_column(layout, kind, i))
			fprintf(out, isnan(values[i]) ? "," : ",%.6g", values[i]);
	fputc('\n', out);
}

/* Fmax is the last step that passed; the self-test's delay is the first that did. */
static void add_tester_error(const struct lot_simulation *s, struct rng *rng, double *values)
{
	const struct technology *technology = &s->process->technology;
	double step = log1p(technology->fmax_step_pct / 100);

	if (step > 1e-9)
		values[VALUE_FMAX] = exp(step * floor(log(values[VALUE_FMAX]) / step));
	values[VALUE_DELAY] += values[VALUE_STEP] * rng_uniform(rng, 0, 1);
	for (size_t i = VALUE_FIRST_RING; i < layout_size(&s->layout); i++)
		values[i] *= 1 + technology->ring_noise_pct / 100 * rng_gaussian(rng);
}

struct tested_lot {
	const struct lot_simulation *simulation;
	enum chip_set kind;
	size_t n;
	struct tested_chip {
		double *logs;
		struct rng rng;
	} * chips;
};

static void test_chip(void *context, size_t number)
{
	const struct tested_lot *batch = context;
	const struct lot_simulation *s = batch->simulation;
	struct virtual_chip chip;

	virtual_chip_make(&chip, s->process, s->seed, batch->kind, number);
	batch->chips[number] = (struct tested_chip){ simulation_read(s, &chip, 0), chip.rng };
	virtual_chip_free(&chip);
}

static void write_batch(FILE *out, const struct tested_lot *batch, enum lot_file_kind kind)
{
	const struct lot_simulation *s = batch->simulation;
	const struct fine_grid *fine = &s->lot_grid;
	double values[MAX_VALUES];

	write_header(out, &s->layout, kind);
	for (size_t i = 0; i < batch->n; i++) {
		for (size_t point = 0; point < fine->n_points; point++) {
			fine_grid_values(fine, point, batch->chips[i].logs, layout_size(&s->layout),
					 values);
			if (kind != FILE_TRUTH)
				add_tester_error(s, &batch->chips[i].rng, values);
			if (kind == FILE_FIELD && point != fine->nominal)
				values[VALUE_FMAX] = NAN;
			fprintf(out, "%c%03zu,%.10g,%.10g", kind == FILE_LOT ? 'L' : 'F', i,
				fine->voltage.at[point % fine->voltage.n],
				fine->temperature.at[point / fine->voltage.n]);
			write_values(out, &s->layout, kind, values);
		}
	}
}

static int save_batch(struct tested_lot *batch, enum lot_file_kind first, enum lot_file_kind last,
		      const char *folder, struct message *msg)
{
	static const char *const names[] = { "lot.csv", "field.csv", "field-truth.csv" };
	struct memfile memfile;
	int err = 0;

	batch->chips = xcalloc(batch->n, sizeof(*batch->chips));
	parallel_run(batch->n, test_chip, batch);
	for (enum lot_file_kind kind = first; kind <= last && !err; kind++) {
		write_batch(memfile_open(&memfile), batch, kind);
		err = memfile_save(&memfile, folder, names[kind], msg);
	}
	for (size_t i = 0; i < batch->n; i++)
		free(batch->chips[i].logs);
	free(batch->chips);
	return err;
}

int lot_files_write_tester(const struct lot_simulation *s, size_t n_chips, const char *folder,
			   struct message *msg)
{
	struct tested_lot lot = { s, CHIPS_LOT, n_chips }, field = { s, CHIPS_FIELD, n_chips };

	return save_batch(&lot, FILE_LOT, FILE_LOT, folder, msg) ?:
		       save_batch(&field, FILE_FIELD, FILE_TRUTH, folder, msg);
}

static void write_chip(FILE *out, const struct lot_simulation *s, struct virtual_chip *chip)
{
	static const double ages_years[] = { 0, 0.1, 1, LIFETIME_YEARS };
	const struct fine_grid *fine = &s->chip_grid;
	double values[MAX_VALUES];

	write_header(out, &s->layout, FILE_CHIP);
	for (size_t age = 0; age < ARRAY_SIZE(ages_years); age++) {
		double *logs = simulation_read(s, chip, ages_years[age]);

		for (size_t point = 0; point < fine->n_points; point++) {
			fine_grid_values(fine, point, logs, layout_size(&s->layout), values);
			fprintf(out, "%g,%.10g,%.10g", ages_years[age],
				fine->temperature.at[point / fine->voltage.n],
				fine->voltage.at[point % fine->voltage.n]);
			write_values(out, &s->layout, FILE_CHIP, values);
		}
		free(logs);
	}
}

struct chip_file {
	char name[32];
	size_t number;
	const struct stock_table *outgrows; /* within a year; or NULL */
};

static int save_chip(const struct lot_simulation *s, const struct chip_file *file,
		     const char *folder, struct message *msg)
{
	struct virtual_chip chip;
	struct memfile memfile;

	virtual_chip_make(&chip, s->process, s->seed, CHIPS_STOCK, file->number);
	for (int i = 0; file->outgrows && i < MAX_WEAR_ROUNDS &&
			stock_table_serves(file->outgrows, s, &chip, 0.5);
	     i++)
		virtual_chip_scale_wear(&chip, 1.1);
	write_chip(memfile_open(&memfile), s, &chip);
	virtual_chip_free(&chip);
	return memfile_save(&memfile, folder, file->name, msg);
}

static int save_opps(const struct lot_simulation *s, const struct stock_table *stock,
		     const char *folder, struct message *msg)
{
	const struct corner_grid *grid = &s->process->grid;
	struct memfile memfile;

	fputs("frequency_mhz,voltage_v,min_v,max_v\n", memfile_open(&memfile));
	for (const struct stock_opp *opp = stock->opps; opp < stock->opps + stock->n; opp++)
		fprintf(memfile.out, "%.0f,%.6g,%.6g,%.6g\n", opp->frequency_mhz, opp->voltage_v,
			opp->voltage_v, grid->voltages_v[grid->n_voltages - 1]);
	return memfile_save(&memfile, folder, "opp.csv", msg);
}

int lot_files_write_board(const struct lot_simulation *s, const struct stock_table *stock,
			  const char *folder, struct message *msg)
{
	const struct chip_file named[] = {
		{ "chips/fast.csv", stock->fast },	  { "chips/typical.csv", stock->typical },
		{ "chips/slow.csv", stock->slow },	  { "chips/wearing.csv", stock->wearing },
		{ "short-chip.csv", stock->slow, stock },
	};
	char *chips = xasprintf("%s/chips", folder);
	int err = file_make_directory(chips, msg) ?: save_opps(s, stock, folder, msg);

	free(chips);
	for (size_t i = 0; i < ARRAY_SIZE(named) && !err; i++)
		err = save_chip(s, &named[i], folder, msg);
	for (size_t i = 0; i < RANDOM_CHIPS && !err; i++) {
		struct chip_file file = { .number = i };

		snprintf(file.name, sizeof(file.name), "chips/random%zu.csv", i);
		err = save_chip(s, &file, folder, msg);
	}
	return err;
}
