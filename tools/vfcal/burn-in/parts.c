// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/burn-in/parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/datalog.h"
#include "model/aging/log-clock.h"
#include "model/aging/own-curve.h"
#include "model/aging/reference.h"
#include "model/aging/ring-period.h"
#include "vfcal/input.h"

#define HOUR_S (SECONDS_PER_DAY / 24)

enum { STRESS_V, STRESS_MV, STRESS_C, VMIN_V, FREQUENCY_MHZ, N_EXTRAS };

struct part_reader {
	const struct cli *cli;
	const struct chip_reader_info *info;
	struct burn_in_parts *parts;
	struct aging *controls;
};

/* Vmin is what the guard is for. Fmax is the nearest to it, and a ring is the farthest. */
static int choose_value(struct part_reader *reader, bool has_searches, struct message *msg)
{
	static const struct {
		const char *name;
		size_t value;
	} choices[] = { { "fmax", VALUE_FMAX },
			{ "delay", VALUE_DELAY },
			{ "rings", VALUE_FIRST_RING } };
	const struct chip_reader_info *info = reader->info;
	const char *wanted = cli_text(reader->cli, "reading", NULL);

	reader->parts->of_vmin = (has_searches || info->has_extra[VMIN_V]) &&
				 (!wanted || !strcmp(wanted, "vmin"));
	if (reader->parts->of_vmin)
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(choices); i++) {
		size_t value = choices[i].value;

		if ((wanted && strcmp(wanted, choices[i].name) != 0) ||
		    !(value == VALUE_FIRST_RING ? info->layout.n_paths : info->has_column[value]))
			continue;
		reader->parts->value = value;
		return 0;
	}
	return message_fail(msg, -EINVAL, "%s: no column of %s; name it with --map", info->file,
			    wanted ?: "vmin_v, fmax_mhz, delay_ps or ro_path0_mhz");
}

static double extra_of(const struct part_reader *reader, const struct reading *row, size_t extra)
{
	return row->values[layout_size(&reader->info->layout) + extra];
}

/* It is a column of its own, or else the result of a search that found its edge. */
static double vmin_v(const struct part_reader *reader, const struct reading *row)
{
	if (!row->searched)
		return extra_of(reader, row, VMIN_V);
	return row->fmax_above_mhz != 0 || row->fmax_below_mhz != 0 ? NAN : row->voltage_v;
}

static double vmin_at_mhz(const struct part_reader *reader, const struct reading *row)
{
	return row->searched ? row->values[VALUE_FMAX] : extra_of(reader, row, FREQUENCY_MHZ);
}

/* Of several frequencies, the highest counts. A shift in Vmin adds up as a delay's logarithm does.
 */
static void take_vmins(const struct part_reader *reader, const struct chip_rows *chip,
		       struct aging_row *rows)
{
	double top_mhz = NAN;

	for (size_t i = 0; i < chip->n; i++)
		if (!isnan(vmin_v(reader, chip->rows[i])))
			top_mhz = fmax(top_mhz, vmin_at_mhz(reader, chip->rows[i]));
	for (size_t i = 0; i < chip->n; i++) {
		bool counts = isnan(top_mhz) || vmin_at_mhz(reader, chip->rows[i]) == top_mhz;

		rows[i].voltage_v = NAN;
		rows[i].raw_ps = counts ? exp(vmin_v(reader, chip->rows[i])) : NAN;
	}
}

static void take_delays(const struct part_reader *reader, const struct chip_rows *chip,
			struct aging_row *rows)
{
	const struct layout *layout = &reader->info->layout;
	size_t value = reader->parts->value;
	struct ring_tally tally = {};
	uint64_t rings;

	for (size_t i = 0; i < chip->n; i++)
		ring_tally_add(&tally, layout, chip->rows[i]->values);
	rings = ring_tally_usual(&tally, layout, UINT64_MAX);
	for (size_t i = 0; i < chip->n; i++) {
		const struct reading *row = chip->rows[i];

		rows[i].voltage_v = row->voltage_v;
		if (value == VALUE_FIRST_RING)
			rows[i].raw_ps = ring_period_ps(row->values, rings);
		else if (value == VALUE_FMAX)
			rows[i].raw_ps = row->searched ? NAN : 1e6 / row->values[value];
		else
			rows[i].raw_ps = row->values[value];
	}
}

/*
 * Take the rows that were read under the conditions of the part's first. Of several at that time,
 * the one at the lowest voltage counts as the first.
 */
static void take_rows(struct part_reader *reader, const struct chip_rows *chip, struct aging *aging)
{
	const struct aging_row *first = NULL;
	struct aging_row like = {};

	aging_init(aging, chip->n);
	if (reader->parts->of_vmin)
		take_vmins(reader, chip, aging->rows);
	else
		take_delays(reader, chip, aging->rows);
	for (size_t i = 0; i < chip->n; i++) {
		struct aging_row *row = &aging->rows[i];

		row->time_s = chip->rows[i]->time_s;
		row->temperature_c = chip->rows[i]->temperature_c;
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
	*stress = NAN;
	for (size_t i = 0; reader->info->has_extra[extra] && i < chip->n; i++) {
		const struct reading *row = chip->rows[i];
		double value = extra_of(reader, row, extra);

		if (row->time_s <= 0 || value == *stress)
			continue;
		if (isnan(value) || !isnan(*stress))
			return message_fail(
				msg, -EINVAL,
				"%s:%zu: the stress of part %s is missing or has changed; each part needs one throughout",
				reader->info->file, row->line, chip->name);
		*stress = value;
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
		part->readings[n].level -= aging.rows[i].shared;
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
	err = choose_value(reader, chip_reader_datalog(chips)->has_searches, msg);
	while (!err && (err = chip_reader_next(chips, &chip, msg)) > 0)
		err = take_chip(reader, &chip, msg);
	if (!err && reader->parts->n_controls < cli_list(reader->cli, "reference").n)
		return message_fail(msg, -EINVAL, "%s lacks a part that --reference names",
				    info->file);
	if (err)
		return err;
	finish(reader);
	if (reader->parts->n)
		return 0;
	return message_fail(msg, -EINVAL,
			    "%s: no part has %s at two times, under the same conditions",
			    info->file,
			    reader->parts->of_vmin ?
				    "vmin_v" :
				    layout_name(&info->layout, reader->parts->value).text);
}

int burn_in_parts_read(struct burn_in_parts *parts, const struct cli *cli, struct message *msg)
{
	static const char *const extra[N_EXTRAS + 1] = { "stress_voltage_v", "stress_voltage_mv",
							 "stress_temperature_c", "vmin_v",
							 "frequency_mhz" };
	struct chip_reader_options options = {
		.n_results = N_EXTRAS, .extra = extra, .is_log = true, .any_vmin = true
	};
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
