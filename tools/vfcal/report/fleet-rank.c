// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/report/fleet-rank.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memfile.h"
#include "base/util.h"
#include "io/time-column.h"
#include "model/fmax/estimator.h"
#include "store/profile-file.h"
#include "vfcal/report/aging-section.h"
#include "vfcal/report/curves.h"
#include "vfcal/report/logs.h"
#include "vfcal/report/page.h"

#define DEFAULT_TOP 6

struct caller {
	struct roll *roll;
	struct profile profile;
	struct correction correction;
	struct tabulator *tabulator; /* NULL unless the lot had Fmax */
	double margin_ps, sensor_wear;
	size_t n_top, max_top, *top; /* the members that have sections */
};

static int compare_members(const void *x, const void *y)
{
	const struct member *a = x, *b = y;
	double a_pct = fmax(a->aging ? a->ahead_pct : a->aging_pct, -INFINITY);
	double b_pct = fmax(b->aging ? b->ahead_pct : b->aging_pct, -INFINITY);

	if (a->concern != b->concern)
		return a->concern > b->concern ? -1 : 1;
	if (a_pct != b_pct)
		return a_pct > b_pct ? -1 : 1;
	return strcmp(a->name, b->name);
}

static int compare_incidents(const void *x, const void *y)
{
	const struct incident *a = x, *b = y;

	if (a->time_s != b->time_s)
		return a->time_s > b->time_s ? -1 : 1;
	return strcmp(a->chip, b->chip) ?: strcmp(a->words, b->words);
}

static void note(struct roll *roll, const struct member *member, double time_s, char *words)
{
	roll->incidents = xgrow(roll->incidents, roll->n_incidents, sizeof(struct incident));
	roll->incidents[roll->n_incidents++] = (struct incident){ time_s, member->unit_s,
								  member->name, words };
}

/* A sensor that is outvoted in most readings since it first was. Returns whether there is one. */
static bool note_sensors(struct roll *roll, const struct member *member, const struct chip_log *log,
			 const struct aging *aging)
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
		note(roll, member, log->rows[since]->time_s,
		     xasprintf("TV sensor %u disagrees with the others, and is ignored",
			       log->layout.sensor_id[sensor]));
	}
	return any;
}

static void note_left_out(struct roll *roll, const struct member *member,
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
			note(roll, member, log->rows[last]->time_s,
			     n > 1 ? xasprintf("%zu readings up to this one are left out: %s", n,
					       causes[use]) :
				     xasprintf("A reading is left out: %s", causes[use]));
	}
}

static void judge(struct roll *roll, struct member *member, const struct chip_log *log,
		  const struct course *course)
{
	struct trend_jump jump = { NAN, NAN };
	bool bad_sensor = false;

	if (course->log) {
		jump = aging_jump_ps(course->log);
		bad_sensor = note_sensors(roll, member, log, course->log);
		note_left_out(roll, member, log, course->log);
	}
	member->jump_ps = jump.size;
	if (!isnan(jump.size))
		note(roll, member, round(jump.time_years * SECONDS_PER_YEAR),
		     xasprintf("The delay jumps by %+.0f ps", jump.size));
	if (member->runs_out_s.best < member->last_s + SECONDS_PER_YEAR)
		member->concern = CONCERN_MARGIN;
	else if (!isnan(jump.size))
		member->concern = CONCERN_JUMP;
	else if (member->aging)
		member->concern = CONCERN_AGING;
	else if (bad_sensor)
		member->concern = CONCERN_SENSOR;
	else if (isnan(member->aging_ps.best))
		member->concern = CONCERN_UNJUDGED;
}

static void put_curves(FILE *out, const struct caller *caller, const struct chip_log *log)
{
	const struct fmax_table *table;

	if (!caller->tabulator || isnan(log->rows[0]->voltage_v + log->rows[0]->temperature_c))
		return;
	table = tabulator_run(caller->tabulator, log->rows, 1);
	if (table->has_readings && table->likeness != OUTSIDE_THE_LOT)
		curves_put(
			out, &caller->profile.grid, table->fmax_mhz, table->safe_mhz, NULL,
			"As at the first reading. Each band reaches down to the safe frequency.");
}

static char *make_section(const struct caller *caller, const struct chip_log *log,
			  const struct course *course)
{
	struct draft draft;
	FILE *out = draft_open(&draft);

	page_put(out, "h3", "%s", log->name);
	fputs("<p>", out);
	course_put_verdict(out, course);
	page_put(out, "span class=aside", " The last reading is of %s, in %s.",
		 page_day(log->rows[log->n - 1]->time_s, log->unit_s).text, log->file);
	fputs("</p>\n", out);
	if (course->board && course->board->note.text[0])
		page_put(out, "p class=note", "Aging: %s.", course->board->note.text);
	if (course->log && course->log->unanchored)
		page_put(out, "p class=note",
			 "No reading has known conditions, so the first is taken as nominal.");
	fputs("<div class=charts>\n", out);
	course_put_charts(out, course);
	put_curves(out, caller, log);
	if (course->board)
		curves_put_rings(out, &(struct domain){ .layout = log->layout }, course->board);
	fputs("</div>\n", out);
	return draft_close(&draft);
}

/* Whether the latest member is among the first so far. The one that it ousts loses its section. */
static bool makes_top(struct caller *caller)
{
	struct member *members = caller->roll->members;
	size_t latest = caller->roll->n - 1, *last = caller->top;

	if (caller->n_top < caller->max_top) {
		caller->top[caller->n_top++] = latest;
		return true;
	}
	for (size_t i = 1; i < caller->n_top; i++)
		if (compare_members(&members[caller->top[i]], &members[*last]) > 0)
			last = &caller->top[i];
	if (compare_members(&members[latest], &members[*last]) > 0)
		return false;
	free(members[*last].section);
	members[*last].section = NULL;
	*last = latest;
	return true;
}

static void enrol(struct caller *caller, const struct chip_log *log, struct course *course)
{
	double span_years = course_span_years(course);
	struct roll *roll = caller->roll;
	struct member *member;

	course->unit_s = log->unit_s;
	roll->members = xgrow(roll->members, roll->n, sizeof(*member));
	member = &roll->members[roll->n++];
	*member = (struct member){
		.name = xstrdup(log->name),
		.aging = course->aging,
		.n_readings = log->n,
		.last_s = log->rows[log->n - 1]->time_s,
		.unit_s = log->unit_s,
		.span_years = span_years,
		.aging_ps = course->now_ps,
		.runs_out_s = course->runs_out_s,
		.aging_pct = course_pct(course, course->now_ps.best),
		.ahead_pct = course->aging ? course_pct(course, course_ahead_ps(course, 1)) : NAN,
	};
	judge(roll, member, log, course);
	if (makes_top(caller))
		member->section = make_section(caller, log, course);
	course_free(course);
}

static void take_with_profile(void *context, const struct chip_log *log)
{
	struct caller *caller = context;
	struct course course;
	struct aging aging;

	aging_run(&aging, &caller->correction, log->rows, log->n, caller->sensor_wear);
	course_of_log(&course, &aging, log->rows, caller->margin_ps);
	enrol(caller, log, &course);
	aging_free(&aging);
}

/* As the history of a board that is only read. */
static void take_alone(void *context, const struct chip_log *log)
{
	struct board_aging aging = { .n = log->n,
				     .records = xcalloc(log->n, sizeof(struct record)) };
	struct caller *caller = context;
	struct course course;

	for (size_t i = 0; i < log->n; i++) {
		const struct reading *row = log->rows[i];
		struct record *record = &aging.records[i];

		*record = (struct record){ row->time_s, row->time_s - log->rows[0]->time_s,
					   row->temperature_c, row->voltage_v };
		memcpy(record->values, row->values, layout_size(&log->layout) * sizeof(double));
	}
	board_aging_of_rings(&aging, &log->layout);
	course_of_board(&course, &aging, caller->margin_ps);
	enrol(caller, log, &course);
	board_aging_free(&aging);
}

static int call_with_profile(struct caller *caller, const struct cli *cli, struct diag *diag)
{
	const char *path = cli_text(cli, "profile", NULL);
	struct profile *profile = &caller->profile;
	int err = profile_load(profile, path, diag);

	if (err)
		return err;
	if (profile->logs[VALUE_DELAY]) {
		correction_init(&caller->correction, profile, CORRECTION_REFINED);
		caller->tabulator = profile->logs[VALUE_FMAX] ? tabulator_new(profile) : NULL;
		err = logs_read(cli, &profile->layout, take_with_profile, caller, diag);
		tabulator_free(caller->tabulator);
		correction_free(&caller->correction);
	} else {
		err = diag_fail(diag, -EINVAL, "%s: its lot had no delay_ps; fit a lot that has",
				path);
	}
	profile_free(profile);
	return err;
}

int roll_call(struct roll *roll, const struct cli *cli, struct diag *diag)
{
	struct caller caller = {
		.roll = roll,
		.margin_ps = cli_number(cli, "margin-ps", NAN),
		.sensor_wear = cli_number(cli, "sensor-wear", 100 * AGING_SENSOR_WEAR) / 100,
		.max_top = (size_t)cli_number(cli, "top", DEFAULT_TOP),
	};
	int err;

	*roll = (struct roll){};
	caller.top = xcalloc(caller.max_top, sizeof(size_t));
	if (cli_given(cli, "profile"))
		err = call_with_profile(&caller, cli, diag);
	else
		err = logs_read(cli, NULL, take_alone, &caller, diag);
	free(caller.top);
	if (roll->n)
		qsort(roll->members, roll->n, sizeof(struct member), compare_members);
	if (roll->n_incidents)
		qsort(roll->incidents, roll->n_incidents, sizeof(struct incident),
		      compare_incidents);
	return err;
}

void roll_free(struct roll *roll)
{
	for (size_t i = 0; i < roll->n; i++) {
		free(roll->members[i].name);
		free(roll->members[i].section);
	}
	for (size_t i = 0; i < roll->n_incidents; i++)
		free(roll->incidents[i].words);
	free(roll->members);
	free(roll->incidents);
}
