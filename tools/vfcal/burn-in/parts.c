// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/burn-in/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "model/aging/log-clock.h"
#include "model/aging/own-curve.h"
#include "model/aging/reference.h"
#include "model/aging/ring-period.h"
#include "vfcal/input.h"

#define HOUR_S (SECONDS_PER_DAY / 24)

enum { STRESS_V, STRESS_MV, STRESS_C, N_EXTRAS };

struct part_reader {
	const struct cli *cli;
	const struct chip_reader_info *info;
	struct burn_in_parts *parts;
	struct aging *controls;
};

/* Fmax is what the guard is for, and the self-test is nearer to it than a ring is. */
static int choose_value(struct part_reader *reader, struct message *msg)
{
	static const struct {
		const char *name;
		size_t value;
	} choices[] = { { "fmax", VALUE_FMAX },
			{ "delay", VALUE_DELAY },
			{ "rings", VALUE_FIRST_RING } };
	const struct chip_reader_info *info = reader->info;
	const char *wanted = cli_text(reader->cli, "reading", NULL);

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		size_t value = choices[i].value;

		if ((wanted && strcmp(wanted, choices[i].name) != 0) ||
		    !(value == VALUE_FIRST_RING ? info->layout.n_paths : info->has_column[value]))
			continue;
		reader->parts->value = value;
		return 0;
	}
	return message_fail(msg, -EINVAL, "%s: no column of %s; name it with --map", info->file,
			    wanted ?: "fmax_mhz, delay_ps or ro_path0_mhz");
}

static double delay_ps(const struct part_reader *reader, const double *values, uint64_t rings)
{
	if (reader->parts->value == VALUE_FIRST_RING)
		return ring_period_ps(values, rings);
	return reader->parts->value == VALUE_FMAX ? 1e6 / values[VALUE_FMAX] : values[VALUE_DELAY];
}

/*
 * Take the rows that were read under the conditions of the part's first. Of several at that time,
 * the one at the lowest voltage counts as the first.
 */
static void take_rows(struct part_reader *reader, const struct chip_rows *chip, struct aging *aging)
{
	const struct layout *layout = &reader->info->layout;
	const struct aging_row *first = NULL;
	struct ring_tally tally = {};
	struct aging_row like = {};
	uint64_t rings;

	aging_init(aging, chip->n);
	for (size_t i = 0; i < chip->n; i++)
		ring_tally_add(&tally, layout, chip->rows[i]->values);
	rings = ring_tally_usual(&tally, layout, UINT64_MAX);
	for (size_t i = 0; i < chip->n; i++) {
		struct aging_row *row = &aging->rows[i];

		row->time_s = chip->rows[i]->time_s;
		row->voltage_v = chip->rows[i]->voltage_v;
		row->temperature_c = chip->rows[i]->temperature_c;
		row->raw_ps = delay_ps(reader, chip->rows[i]->values, rings);
		if (row->raw_ps > 0 &&
		    (!first || row->time_s < first->time_s ||
		     (row->time_s == first->time_s && row->voltage_v < first->voltage_v)))
			first = row;
	}
	if (first)
		like = *first;
	aging->n = 0;
	for (const struct aging_row *row = aging->rows; row < aging->rows + chip->n; row++)
		if (row->raw_ps > 0 && row->time_s >= 0 &&
		    !(fabs(row->voltage_v - like.voltage_v) > OWN_CURVE_HELD_V) &&
		    !(fabs(row->temperature_c - like.temperature_c) > OWN_CURVE_HELD_C))
			aging->rows[aging->n++] = *row;
	reader->parts->n_rows_left_out += chip->n - aging->n;
	log_clock_mend(aging, LOG_CLOCK_STEADY, false);
}

/* The row at hour 0 has had no stress yet, so it may state none, or the room's. */
static int find_stress(const struct part_reader *reader, const struct chip_rows *chip, size_t extra,
		       double *stress, struct message *msg)
{
	size_t at = layout_size(&reader->info->layout) + extra;

	*stress = NAN;
	for (size_t i = 0; reader->info->has_extra[extra] && i < chip->n; i++) {
		const struct reading *row = chip->rows[i];

		if (row->time_s <= 0 || row->values[at] == *stress)
			continue;
		if (isnan(row->values[at]) || !isnan(*stress))
			return message_fail(
				msg, -EINVAL,
				"%s:%zu: the stress of part %s is missing or has changed; each part needs one throughout",
				reader->info->file, row->line, chip->name);
		*stress = row->values[at];
	}
	return 0;
}

static int take_stress(const struct part_reader *reader, const struct chip_rows *chip,
		       struct burn_in_part *part, struct message *msg)
{
	double volts = NAN, millivolts = NAN, degrees = NAN;
	int err = find_stress(reader, chip, STRESS_V, &volts, msg);

	err = err ?: find_stress(reader, chip, STRESS_MV, &millivolts, msg);
	err = err ?: find_stress(reader, chip, STRESS_C, &degrees, msg);
	part->stress_v = cli_number(reader->cli, "stress-voltage", fmax(volts, millivolts / 1e3));
	part->stress_c = cli_number(reader->cli, "stress-temperature", degrees);
	if (!err && (part->stress_v <= 0 || part->stress_v > 10 || part->stress_c < -100 ||
		     part->stress_c > 350))
		return message_fail(
			msg, -EINVAL,
			"%s:%zu: the stress of part %s is impossible; is the unit in the header right?",
			reader->info->file, chip->rows[chip->n - 1]->line, chip->name);
	return err;
}

static bool is_control(const struct cli *cli, const char *name)
{
	struct cli_words names = cli_list(cli, "reference");

	for (size_t i = 0; i < names.n; i++)
		if (!strcmp(names.words[i], name))
			return true;
	return false;
}

static int take_chip(struct part_reader *reader, const struct chip_rows *chip, struct message *msg)
{
	struct burn_in_parts *parts = reader->parts;
	struct burn_in_part *part;
	struct aging aging;

	if (is_control(reader->cli, chip->name)) {
		reader->controls = xgrow(reader->controls, parts->n_controls, sizeof(aging));
		take_rows(reader, chip, &reader->controls[parts->n_controls++]);
		return 0;
	}
	take_rows(reader, chip, &aging);
	if (!parts->n && aging.n) {
		parts->read_v = aging.rows->voltage_v;
		parts->read_c = aging.rows->temperature_c;
	}
	parts->parts = xgrow(parts->parts, parts->n, sizeof(*part));
	part = &parts->parts[parts->n++];
	*part = (struct burn_in_part){ .n = aging.n,
				       .readings = xcalloc(aging.n + 1, sizeof(*part->readings)) };
	for (size_t i = 0; i < aging.n; i++)
		part->readings[i] = (struct burn_in_reading){ aging.rows[i].time_s / HOUR_S,
							      log(aging.rows[i].raw_ps) };
	aging_free(&aging);
	return take_stress(reader, chip, part, msg);
}

static void take_out_controls(struct part_reader *reader, struct burn_in_part *part)
{
	struct aging aging;
	size_t n = 0;

	aging_init(&aging, part->n);
	for (size_t i = 0; i < part->n; i++)
		aging.rows[i].time_s = part->readings[i].hours * HOUR_S;
	reference_apply(&aging, reader->controls, reader->parts->n_controls);
	for (size_t i = 0; i < part->n; i++) {
		part->readings[n] = part->readings[i];
		part->readings[n].log_delay -= aging.rows[i].shared;
		n += !isnan(aging.rows[i].shared);
	}
	reader->parts->n_rows_left_out += part->n - n;
	part->n = n;
	aging_free(&aging);
}

static void finish(struct part_reader *reader)
{
	struct burn_in_parts *parts = reader->parts;
	size_t n = 0;

	for (struct burn_in_part *part = parts->parts; part < parts->parts + parts->n; part++) {
		if (parts->n_controls)
			take_out_controls(reader, part);
		if (part->n && part->readings[part->n - 1].hours > part->readings->hours)
			parts->parts[n++] = *part;
		else
			free(part->readings);
	}
	parts->n_parts_left_out = parts->n - n;
	parts->n = n;
}

static int read_chips(struct part_reader *reader, struct chip_reader *chips, struct message *msg)
{
	const struct chip_reader_info *info = chip_reader_info(chips);
	struct chip_rows chip;
	int err;

	reader->info = info;
	if (!info->time_unit_s)
		return message_fail(
			msg, -EINVAL,
			"%s: dates include time out of the oven; give the hours of stress as time_h",
			info->file);
	if ((cli_given(reader->cli, "stress-voltage") &&
	     (info->has_extra[STRESS_V] || info->has_extra[STRESS_MV])) ||
	    (cli_given(reader->cli, "stress-temperature") && info->has_extra[STRESS_C]))
		return message_fail(msg, CLI_USAGE, "%s states that stress itself; drop the option",
				    info->file);
	err = choose_value(reader, msg);
	while (!err && (err = chip_reader_next(chips, &chip, msg)) > 0)
		err = take_chip(reader, &chip, msg);
	if (!err && reader->parts->n_controls < cli_list(reader->cli, "reference").n)
		return message_fail(msg, -EINVAL, "%s lacks a part that --reference names",
				    info->file);
	if (!err)
		finish(reader);
	return err;
}

int burn_in_parts_read(struct burn_in_parts *parts, const struct cli *cli, struct message *msg)
{
	static const char *const extra[N_EXTRAS + 1] = { "stress_voltage_v", "stress_voltage_mv",
							 "stress_temperature_c" };
	struct chip_reader_options options = { .n_results = N_EXTRAS,
					       .extra = extra,
					       .is_log = true };
	struct part_reader reader = { cli, .parts = parts };
	struct chip_reader *chips = NULL;
	int err = input_reader_options(cli, &options, msg);

	*parts = (struct burn_in_parts){ .read_v = NAN, .read_c = NAN };
	input_more_files(cli, &options);
	if (!err)
		err = chip_reader_open(&chips, cli->operands.words[0],
				       (const char *const[]){ NULL }, &options, msg);
	if (!err)
		err = read_chips(&reader, chips, msg);
	for (size_t i = 0; i < parts->n_controls; i++)
		aging_free(&reader.controls[i]);
	free(reader.controls);
	chip_reader_close(chips);
	return err;
}

void burn_in_parts_free(struct burn_in_parts *parts)
{
	for (size_t i = 0; i < parts->n; i++)
		free(parts->parts[i].readings);
	free(parts->parts);
}
