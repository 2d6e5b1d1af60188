// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/fleet-rank.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/units.h"
#include "base/util.h"
#include "model/fmax/tester-table.h"
#include "vfcal/aging/setup.h"
#include "vfcal/report/aging-section.h"
#include "vfcal/report/curves.h"
#include "vfcal/report/page.h"

#define DEFAULT_TOP 6

struct ranker {
	struct fleet_rank *rank;
	struct aging_setup setup;
	struct tester *tester; /* NULL unless the lot had Fmax */
	double margin_ps;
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
		size_t since = aging->n, n_outvoted = 0;

		for (size_t i = aging->n; i--;) {
			if (!(aging->rows[i].outvoted >> sensor & 1))
				continue;
			if (2 * ++n_outvoted > aging->n - i && n_outvoted > 1)
				since = i;
		}
		if (since == aging->n)
			continue;
		any = true;
		note(rank, chip, aging->rows[since].time_s,
		     xasprintf("TV sensor %u disagrees with the others, and is ignored",
			       log->layout.sensor_id[sensor]));
	}
	return any;
}

static void note_left_out(struct fleet_rank *rank, const struct fleet_chip *chip,
			  const struct aging *aging)
{
	static const char *const causes[] = {
		[AGING_NO_DELAY] = "no delay",
		[AGING_NO_CONDITIONS] = "voltage or temperature unknown",
		[AGING_OUT_OF_RANGE] = "outside the lot's range",
		[AGING_NO_REFERENCE] = "the reference was not read then",
		[AGING_OUTLIER] = "far from the trend",
	};

	for (size_t use = AGING_NO_DELAY; use < ARRAY_SIZE(causes); use++) {
		size_t n = 0, last = 0;

		for (size_t i = 0; i < aging->n; i++) {
			n += aging->rows[i].use == use;
			last = aging->rows[i].use == use ? i : last;
		}
		if (n)
			note(rank, chip, aging->rows[last].time_s,
			     n > 1 ? xasprintf("%zu readings up to this one are left out: %s", n,
					       causes[use]) :
				     xasprintf("A reading is left out: %s", causes[use]));
	}
}

static void assess(struct fleet_rank *rank, struct fleet_chip *chip, const struct chip_log *log,
		   const struct aging *aging)
{
	bool bad_sensor = note_sensors(rank, chip, log, aging);
	struct aging_jump jumps[TREND_MAX_JUMPS];

	note_left_out(rank, chip, aging);
	for (size_t i = aging_jumps(aging, jumps); i--;)
		note(rank, chip, round(jumps[i].time_s),
		     xasprintf("The delay jumps by %+.0f ps%s", jumps[i].size_ps,
			       jumps[i].counts ? "" : ", which is not aging"));
	chip->jump_ps = aging_largest_jump(aging).size_ps;
	if (chip->runs_out_s.best < chip->last_s + SECONDS_PER_YEAR)
		chip->concern = CONCERN_MARGIN;
	else if (!isnan(chip->jump_ps))
		chip->concern = CONCERN_JUMP;
	else if (chip->aging)
		chip->concern = CONCERN_AGING;
	else if (bad_sensor)
		chip->concern = CONCERN_SENSOR;
	else if (chip->unjudged)
		chip->concern = CONCERN_UNJUDGED;
}

static void put_curves(FILE *out, const struct ranker *ranker, const struct aging_series *series)
{
	struct reading **first = &series->log->rows[series->aging->rows->source];
	const struct fmax_table *table;

	if (!ranker->tester || isnan((*first)->voltage_v + (*first)->temperature_c))
		return;
	table = tester_table(ranker->tester, first, 1);
	if (table->has_readings && table->lot_match != OUTSIDE_THE_LOT)
		curves_put(
			out, &ranker->setup.profile.grid, table->fmax_mhz, table->safe_mhz, NULL,
			"As at the first reading. Each band reaches down to the safe frequency.");
}

static char *make_section(const struct ranker *ranker, const struct fleet_chip *chip,
			  const struct aging_series *series)
{
	const struct chip_log *log = series->log;
	struct memfile memfile;
	FILE *out = memfile_open(&memfile);

	page_put(out, "h3", "%s", log->name);
	fputs("<p>", out);
	aging_series_put_verdict(out, series);
	page_put(out, "span class=aside", " The last reading is of %s, in %s.",
		 page_day(chip->last_s, log->unit_s).text, log->file);
	fputs("</p>\n", out);
	aging_series_put_notes(out, series);
	fputs("<div class=charts>\n", out);
	aging_series_put_charts(out, series);
	put_curves(out, ranker, series);
	if (series->aging->of_rings)
		curves_put_rings(out, &(struct domain){ .layout = log->layout }, series->aging);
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

static void add_chip(struct ranker *ranker, const struct aging_series *series)
{
	const struct aging *aging = series->aging;
	struct fleet_rank *rank = ranker->rank;
	struct fleet_chip *chip;

	rank->chips = xgrow(rank->chips, rank->n, sizeof(*chip));
	chip = &rank->chips[rank->n++];
	*chip = (struct fleet_chip){
		.name = xstrdup(series->log->name),
		.aging = aging->trend.aging,
		.unjudged = aging_finding(aging) == AGING_TOO_LITTLE_DATA,
		.n_readings = aging->n,
		.last_s = aging->n ? aging->rows[aging->n - 1].time_s : NAN,
		.unit_s = series->log->unit_s,
		.span_years = aging_series_span_years(series),
		.aging_ps = series->now_ps,
		.runs_out_s = series->runs_out_s,
		.aging_pct = aging_pct(aging, series->now_ps.best),
		.ahead_pct = aging->trend.aging ?
				     aging_pct(aging, aging_series_ahead_ps(series, 1)) :
				     NAN,
	};
	assess(rank, chip, series->log, aging);
	if (makes_top(ranker))
		chip->section = make_section(ranker, chip, series);
}

static int take_log(void *context, const struct chip_log *log, struct message *msg)
{
	struct ranker *ranker = context;
	struct aging aging;
	struct aging_series series = { &aging, log };
	int err = aging_setup_run(&ranker->setup, log, &aging, msg);

	if (err)
		return err;
	aging_series_init(&series, ranker->margin_ps);
	add_chip(ranker, &series);
	aging_series_free(&series);
	aging_free(&aging);
	return 0;
}

int fleet_rank_build(struct fleet_rank *rank, const struct cli *cli, struct message *msg)
{
	struct ranker ranker = {
		.rank = rank,
		.margin_ps = cli_number(cli, "margin-ps", NAN),
		.max_top = (size_t)cli_number(cli, "top", DEFAULT_TOP),
	};
	int err = aging_setup_open(&ranker.setup, cli, msg);

	*rank = (struct fleet_rank){};
	ranker.top = xcalloc(ranker.max_top, sizeof(size_t));
	if (!err && ranker.setup.profile.logs[VALUE_FMAX])
		ranker.tester = tester_new(&ranker.setup.profile);
	if (!err)
		err = logs_read(cli, ranker.setup.layout, take_log, &ranker, msg);
	tester_free(ranker.tester);
	aging_setup_close(&ranker.setup);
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
