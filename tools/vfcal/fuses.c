// SPDX-License-Identifier: GPL-2.0-only
/* 'vfcal fuses' turns each chip's readings at the nominal point into its monitor's fuse words. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "base/fnv.h"
#include "base/memfile.h"
#include "base/util.h"
#include "board/board.h"
#include "driver/regs.h"
#include "vfcal/commands.h"
#include "vfcal/input.h"

/* A tester that logs what it measured misses its set point by less than these. */
#define NEAR_V 0.01
#define NEAR_C 5

struct fuse_job {
	struct input input;
	double reference_mhz;
	struct table_writer *writer;
	const char *file, *chip;
	size_t line; /* of the chip's row at the nominal point */
	struct sample sample;
};

static double distance(const struct profile *profile, const struct reading *row)
{
	return fmax(fabs(row->voltage_v - profile->nominal_v) / NEAR_V,
		    fabs(row->temperature_c - profile->nominal_c) / NEAR_C);
}

/* The readings may be spread over rows. As on a tester, a retest replaces the first result. */
static int take_nominal(struct fuse_job *job, const struct chip_rows *chip, struct message *msg)
{
	const struct profile *profile = &job->input.profile;
	const struct reading *nearest = NULL;

	for (size_t i = 0; i < chip->n; i++) {
		const struct reading *row = chip->rows[i];

		if (!(row->age_years > 0) && !row->searched &&
		    distance(profile, row) <= (nearest ? distance(profile, nearest) : 1))
			nearest = row;
	}
	if (!nearest)
		return message_fail(msg, -EINVAL,
				    "%s:%zu: chip %s was not measured new at %g V and %g C",
				    job->file, chip->rows[0]->line, chip->name, profile->nominal_v,
				    profile->nominal_c);
	job->chip = chip->name;
	job->line = nearest->line;
	sample_clear(&job->sample);
	job->sample.voltage_v = nearest->voltage_v;
	job->sample.temperature_c = nearest->temperature_c;
	for (size_t i = 0; i < chip->n; i++) {
		const struct reading *row = chip->rows[i];

		if (row->age_years > 0 || row->searched || row->voltage_v != nearest->voltage_v ||
		    row->temperature_c != nearest->temperature_c)
			continue;
		for (size_t value = 0; value < layout_size(&profile->layout); value++)
			if (!isnan(row->values[value]))
				job->sample.values[value] = row->values[value];
	}
	return 0;
}

static void put_word(struct fuse_job *job, unsigned int offset, const char *name, uint32_t word)
{
	char text[16];

	table_put_text(job->writer, job->chip);
	snprintf(text, sizeof(text), "0x%03x", offset);
	table_put_text(job->writer, text);
	table_put_text(job->writer, name);
	snprintf(text, sizeof(text), "0x%08" PRIx32, word);
	table_put_text(job->writer, text);
}

/* A chip that is named by a number, as by its die id, keeps that number. */
static uint64_t id_of(const char *name)
{
	bool hex = name[0] == '0' && tolower((unsigned char)name[1]) == 'x';
	char *end;
	uint64_t id;

	errno = 0;
	id = strtoull(name, &end, hex ? 16 : 10);
	return isdigit((unsigned char)*name) && !*end && !errno ? id : fnv_text(name);
}

static int put_reading(struct fuse_job *job, unsigned int offset, const char *name, size_t value,
		       double word, struct message *msg)
{
	struct value_name column = layout_name(&job->input.profile.layout, value);
	unsigned int most = value < VALUE_FIRST_RING ? INT32_MAX : VFCAL_MAX_COUNT;

	if (isnan(word))
		return message_fail(msg, -EINVAL, "%s:%zu: chip %s has no %s at the nominal point",
				    job->file, job->line, job->chip, column.text);
	if (word < 1 || word > most)
		return message_fail(msg, -ERANGE,
				    "%s:%zu: %s of chip %s gives %.0f for %s, which holds 1 to %u",
				    job->file, job->line, column.text, job->chip, word, name, most);
	put_word(job, offset, name, (uint32_t)word);
	return 0;
}

static int put_counts(struct fuse_job *job, unsigned int offset, const char *stem, size_t first,
		      size_t n, struct message *msg)
{
	int err = 0;

	for (size_t i = 0; i < n && !err; i++) {
		double count = job->sample.values[first + i] * VFCAL_GATE_CYCLES /
			       job->reference_mhz;
		char name[32];

		snprintf(name, sizeof(name), "%s%zu", stem, i);
		err = put_reading(job, offset + 4 * i, name, first + i, round(count), msg);
	}
	return err;
}

static int put_chip(struct fuse_job *job, struct message *msg)
{
	const struct profile *profile = &job->input.profile;
	const struct layout *layout = &profile->layout;
	const double *values = job->sample.values;
	uint64_t id = id_of(job->chip);
	int err;

	put_word(job, VFCAL_FUSE_ID_LOW, "FUSE_ID_LOW", (uint32_t)id);
	put_word(job, VFCAL_FUSE_ID_HIGH, "FUSE_ID_HIGH", id >> 32);
	put_word(job, VFCAL_FUSE_NOMINAL_UV, "FUSE_NOMINAL_UV",
		 lround(1e6 * job->sample.voltage_v));
	put_word(job, VFCAL_FUSE_NOMINAL_MC, "FUSE_NOMINAL_MC",
		 lround(1e3 * job->sample.temperature_c));
	/* Down, so that the fuse never flatters the chip; but not for a decimal's last bit. */
	err = put_reading(job, VFCAL_FUSE_FMAX_KHZ, "FUSE_FMAX_KHZ", VALUE_FMAX,
			  floor(1e3 * values[VALUE_FMAX] + 1e-6), msg);
	if (!err && profile->logs[VALUE_DELAY])
		err = put_reading(job, VFCAL_FUSE_DELAY_PS, "FUSE_DELAY_PS", VALUE_DELAY,
				  round(values[VALUE_DELAY]), msg);
	if (err)
		return err;
	put_word(job, VFCAL_FUSE_GATE, "FUSE_GATE", VFCAL_GATE_CYCLES);
	err = put_counts(job, VFCAL_FUSE_PATH(0), "FUSE_PATH", layout_path(0), layout->n_paths,
			 msg);
	if (err)
		return err;
	return put_counts(job, VFCAL_FUSE_TV(0), "FUSE_TV", layout_tv(layout, 0, 0),
			  layout->n_sensors * RINGS_PER_SENSOR, msg);
}

static int put_chips(struct fuse_job *job, struct message *msg)
{
	const struct layout *layout = &job->input.profile.layout;
	struct chip_rows chip;
	int err;

	if (layout->n_paths > VFCAL_MAX_PATH_RINGS || layout->n_sensors > VFCAL_MAX_SENSORS)
		return message_fail(
			msg, -E2BIG,
			"%s: the block has fuses for at most %d path rings and %d sensors",
			cli_text(job->input.cli, "profile", NULL), VFCAL_MAX_PATH_RINGS,
			VFCAL_MAX_SENSORS);
	while ((err = input_next(&job->input, &chip, msg)) > 0) {
		err = take_nominal(job, &chip, msg) ?: put_chip(job, msg);
		if (err)
			break;
	}
	return err;
}

/* A fuse is blown once, so nothing is printed unless every word is sound. */
static int fuses(const struct cli *cli, struct message *msg)
{
	static const struct table_column columns[] = {
		{ "chip", COLUMN_TEXT },
		{ "offset", COLUMN_TEXT },
		{ "register", COLUMN_TEXT },
		{ "word", COLUMN_TEXT },
	};
	struct fuse_job job = { .reference_mhz = cli_number(cli, "reference-mhz", NAN) };
	struct memfile memfile;
	int err = input_open(&job.input, cli, INPUT_WITH_PROFILE, 0, msg);

	if (err)
		return err;
	job.file = chip_reader_info(job.input.chips)->file;
	job.writer = table_open(memfile_open(&memfile), cli_format(cli), columns,
				ARRAY_SIZE(columns));
	err = put_chips(&job, msg);
	table_close(job.writer);
	memfile_close(&memfile);
	if (!err)
		fputs(memfile.text, stdout);
	free(memfile.text);
	return input_close(&job.input, NULL, err, msg);
}

static const struct cli_option options[] = {
	PROFILE_OPTION(true),
	{ "reference-mhz", CLI_NUMBER, "MHZ", "the block's reference clock, on the board", 0.001,
	  10000, .required = true },
	INPUT_OPTIONS,
	CLI_FORMAT_OPTION,
	{},
};

const struct cli_command fuses_command = {
	.name = "fuses",
	.operands = "READINGS",
	.min_operands = 1,
	.max_operands = 1,
	.summary = "Turn chips' tester readings into their fuse words",
	.details =
		"Each chip needs Fmax and every other reading of the lot, at the profile's nominal\n"
		"point. Words that are not listed stay 0.",
	.examples = "vfcal fuses lot.csv --profile profile.json --reference-mhz 24",
	.options = options,
	.run = fuses,
};
