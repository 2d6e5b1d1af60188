// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/fleet-rank.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/units.h"
#include "base/util.h"
#include "model/fmax/estimator.h"
#include "store/profile-file.h"
#include "vfcal/report/aging-section.h"
#include "vfcal/report/curves.h"
#include "vfcal/report/logs.h"
#include "vfcal/report/page.h"

#define DEFAULT_TOP 6

struct ranker {
	struct fleet_rank *rank;
	struct profile profile;
	struct tv_correction correction;
	struct estimator *estimator; /* NULL unless the lot had Fmax */
	double margin_ps, sensor_wear;
	size_t n_top, max_top, *top; /* the chips that have sections */
};

static int compare_chips(const void *x, const void *y)
{
	const struct fleet_chip *a = x, *b = y;
	double a_pct = fmax(a->aging ? a->ahead_pct : a->aging_pct, -INFINITY);
	double b_pct = fmax(b->aging ? b->ahead_pct : b->aging_pct, -INFINITY);

	if (a->concern != b->concern)
		return a->concern > b->concern ? -1 : 1;
	if (a_pct != b_pct)
		return a_pct > b_pct ? -1 : 1;
	return strcmp(a->name, b->name);
}

static int compare_events(const void *x, const void *y)
{
	const struct fleet_event *a = x, *b = y;

	if (a->time_s != b->time_s)
		return a->time_s > b->time_s ? -1 : 1;
	return strcmp(a->chip, b->chip) ?: strcmp(a->words, b->words);
}

static void note(struct fleet_rank *rank, const struct fleet_chip *chip, double time_s, char *words)
{
	rank->events = xgrow(rank->events, rank->n_events, sizeof(struct fleet_event));
	rank->events[rank->n_events++] = (struct fleet_event){ time_s, chip->unit_s, chip->name,
							       words };
}

/* A sensor that is outvoted in most readings since it first was. Returns whether there is one. */
static bool note_sensors(struct fleet_rank *rank, const struct fleet_chip *chip,
			 const struct chip_log *log, const struct aging *aging)
{
	bool any = false;

	for (size_t sensor = 0; sensor < log->layout.n_sensors; sensor++) {
		size_t since = log->n, n_outvoted = 0;

		for (size_t i = log->n; i--;) {
			if (!(aging->rows[i].outvoted >> sensor & 1))
				continue;
			if (2 * ++n_outvoted > log->n - i && n_outvoted > 1)
				since = i;
		}
		if (since == log->n)
			continue;
		any = true;
		note(rank, chip, log->rows[since]->time_s,
		     xasprintf("TV sensor %u disagrees with the others, and is ignored",
			       log->layout.sensor_id[sensor]));
	}
	return any;
}

static void note_left_out(struct fleet_rank *rank, const struct fleet_chip *chip,
			  const struct chip_log *log, const struct aging *aging)
{
	static const char *const causes[] = {
		[AGING_NO_DELAY] = "no delay",
		[AGING_NO_CONDITIONS] = "voltage or temperature unknown",
		[AGING_OUT_OF_RANGE] = "outside the lot's range",
		[AGING_OUTLIER] = "far from the trend",
	};

	for (size_t use = AGING_NO_DELAY; use < ARRAY_SIZE(causes); use++) {
		size_t n = 0, last = 0;

		for (size_t i = 0; i < log->n; i++) {
			n += aging->rows[i].use == use;
			last = aging->rows[i].use == use ? i : last;
		}
		if (n)
			note(rank, chip, log->rows[last]->time_s,
			     n > 1 ? xasprintf("%zu readings up to this one are left out: %s", n,
					       causes[use]) :
				     xasprintf("A reading is left out: %s", causes[use]));
	}
}

static void assess(struct fleet_rank *rank, struct fleet_chip *chip, const struct chip_log *log,
		   const struct aging_series *series)
{
	struct trend_jump jump = { NAN, NAN };
	bool bad_sensor = false;

	if (series->log) {
		jump = aging_jump_ps(series->log);
		bad_sensor = note_sensors(rank, chip, log, series->log);
		note_left_out(rank, chip, log, series->log);
	}
	chip->jump_ps = jump.size;
	if (!isnan(jump.size))
		note(rank, chip, round(jump.time_years * SECONDS_PER_YEAR),
		     xasprintf("The delay jumps by %+.0f ps", jump.size));
	if (chip->runs_out_s.best < chip->last_s + SECONDS_PER_YEAR)
		chip->concern = CONCERN_MARGIN;
	else if (!isnan(jump.size))
		chip->concern = CONCERN_JUMP;
	else if (chip->aging)
		chip->concern = CONCERN_AGING;
	else if (bad_sensor)
		chip->concern = CONCERN_SENSOR;
	else if (isnan(chip->aging_ps.best))
		chip->concern = CONCERN_UNJUDGED;
}

static void put_curves(FILE *out, const struct ranker *ranker, const struct chip_log *log)
{
	const struct fmax_table *table;

	if (!ranker->estimator || isnan(log->rows[0]->voltage_v + log->rows[0]->temperature_c))
		return;
	table = estimator_run(ranker->estimator, log->rows, 1);
	if (table->has_readings && table->lot_match != OUTSIDE_THE_LOT)
		curves_put(
			out, &ranker->profile.grid, table->fmax_mhz, table->safe_mhz, NULL,
			"As at the first reading. Each band reaches down to the safe frequency.");
}

static char *make_section(const struct ranker *ranker, const struct chip_log *log,
			  const struct aging_series *series)
{
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);

	page_put(out, "h3", "%s", log->name);
	fputs("<p>", out);
	aging_series_put_verdict(out, series);
	page_put(out, "span class=aside", " The last reading is of %s, in %s.",
		 page_day(log->rows[log->n - 1]->time_s, log->unit_s).text, log->file);
	fputs("</p>\n", out);
	if (series->board && series->board->note.text[0])
		page_put(out, "p class=note", "Aging: %s.", series->board->note.text);
	if (series->log && series->log->unanchored)
		page_put(out, "p class=note",
			 "No reading has known conditions, so the first is taken as nominal.");
	fputs("<div class=charts>\n", out);
	aging_series_put_charts(out, series);
	put_curves(out, ranker, log);
	if (series->board)
		curves_put_rings(out, &(struct domain){ .layout = log->layout }, series->board);
	fputs("</div>\n", out);
	return memfile_close(&memfile);
}

/*
 * Whether the latest chip is among the first so far. The one that it displaces loses its section.
 */
static bool makes_top(struct ranker *ranker)
{
	struct fleet_chip *chips = ranker->rank->chips;
	size_t latest = ranker->rank->n - 1, *last = ranker->top;

	if (ranker->n_top < ranker->max_top) {
		ranker->top[ranker->n_top++] = latest;
		return true;
	}
	for (size_t i = 1; i < ranker->n_top; i++)
		if (compare_chips(&chips[ranker->top[i]], &chips[*last]) > 0)
			last = &ranker->top[i];
	if (compare_chips(&chips[latest], &chips[*last]) > 0)
		return false;
	free(chips[*last].section);
	chips[*last].section = NULL;
	*last = latest;
	return true;
}

static void add_chip(struct ranker *ranker, const struct chip_log *log, struct aging_series *series)
{
	double span_years = aging_series_span_years(series);
	struct fleet_rank *rank = ranker->rank;
	struct fleet_chip *chip;

	series->unit_s = log->unit_s;
	rank->chips = xgrow(rank->chips, rank->n, sizeof(*chip));
	chip = &rank->chips[rank->n++];
	*chip = (struct fleet_chip){
		.name = xstrdup(log->name),
		.aging = series->aging,
		.n_readings = log->n,
		.last_s = log->rows[log->n - 1]->time_s,
		.unit_s = log->unit_s,
		.span_years = span_years,
		.aging_ps = series->now_ps,
		.runs_out_s = series->runs_out_s,
		.aging_pct = aging_series_pct(series, series->now_ps.best),
		.ahead_pct = series->aging ?
				     aging_series_pct(series, aging_series_ahead_ps(series, 1)) :
				     NAN,
	};
	assess(rank, chip, log, series);
	if (makes_top(ranker))
		chip->section = make_section(ranker, log, series);
	aging_series_free(series);
}

static void take_with_profile(void *context, const struct chip_log *log)
{
	struct ranker *ranker = context;
	struct aging_series series;
	struct aging aging;

	aging_run(&aging, &ranker->correction, log->rows, log->n, ranker->sensor_wear);
	aging_series_of_log(&series, &aging, log->rows, ranker->margin_ps);
	add_chip(ranker, log, &series);
	aging_free(&aging);
}

/* As the history of a board that is only read. */
static void take_alone(void *context, const struct chip_log *log)
{
	struct board_aging aging = { .n = log->n,
				     .records = records_from_log(log->rows, log->n, &log->layout) };
	struct ranker *ranker = context;
	struct aging_series series;

	board_aging_of_rings(&aging, &log->layout);
	aging_series_of_board(&series, &aging, ranker->margin_ps);
	add_chip(ranker, log, &series);
	board_aging_free(&aging);
}

static int rank_with_profile(struct ranker *ranker, const struct cli *cli, struct message *msg)
{
	const char *path = cli_text(cli, "profile", NULL);
	struct profile *profile = &ranker->profile;
	int err = profile_load(profile, path, msg);

	if (err)
		return err;
	if (profile->logs[VALUE_DELAY]) {
		tv_correction_init(&ranker->correction, profile, CORRECTION_REFINED);
		ranker->estimator = profile->logs[VALUE_FMAX] ? estimator_new(profile) : NULL;
		err = logs_read(cli, &profile->layout, take_with_profile, ranker, msg);
		estimator_free(ranker->estimator);
		tv_correction_free(&ranker->correction);
	} else {
		err = message_fail(msg, -EINVAL, "%s: its lot had no delay_ps; fit a lot that has",
				   path);
	}
	profile_free(profile);
	return err;
}

int fleet_rank_build(struct fleet_rank *rank, const struct cli *cli, struct message *msg)
{
	struct ranker ranker = {
		.rank = rank,
		.margin_ps = cli_number(cli, "margin-ps", NAN),
		.sensor_wear = cli_number(cli, "sensor-wear", 100 * AGING_SENSOR_WEAR) / 100,
		.max_top = (size_t)cli_number(cli, "top", DEFAULT_TOP),
	};
	int err;

	*rank = (struct fleet_rank){};
	ranker.top = xcalloc(ranker.max_top, sizeof(size_t));
	if (cli_given(cli, "profile"))
		err = rank_with_profile(&ranker, cli, msg);
	else
		err = logs_read(cli, NULL, take_alone, &ranker, msg);
	free(ranker.top);
	if (rank->n)
		qsort(rank->chips, rank->n, sizeof(struct fleet_chip), compare_chips);
	if (rank->n_events)
		qsort(rank->events, rank->n_events, sizeof(struct fleet_event), compare_events);
	return err;
}

void fleet_rank_free(struct fleet_rank *rank)
{
	for (size_t i = 0; i < rank->n; i++) {
		free(rank->chips[i].name);
		free(rank->chips[i].section);
	}
	for (size_t i = 0; i < rank->n_events; i++)
		free(rank->events[i].words);
	free(rank->chips);
	free(rank->events);
}
