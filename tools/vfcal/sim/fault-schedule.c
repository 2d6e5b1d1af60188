// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/sim/fault-schedule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "sim/system.h"

static bool parse_span(const char *text, double *span_s)
{
	static const struct {
		const char *name;
		double s;
	} units[] = { { "", 1 },     { "s", 1 },     { "min", 60 },
		      { "h", 3600 }, { "d", 86400 }, { "y", SECONDS_PER_YEAR } };
	char *end;
	double number = strtod(text, &end);

	for (size_t i = 0; end != text && i < ARRAY_SIZE(units); i++) {
		*span_s = number * units[i].s;
		if (!strcmp(end, units[i].name))
			return isfinite(*span_s) && number >= 0;
	}
	return false;
}

static void add(struct schedule *schedule, double at_s, int mishap, bool begins)
{
	schedule->incidents = xgrow(schedule->incidents, schedule->n, sizeof(struct incident));
	schedule->incidents[schedule->n] = (struct incident){ at_s, mishap, begins, schedule->n };
	schedule->n++;
}

static int parse(struct schedule *schedule, char *rest, struct diag *diag)
{
	const char *name = strsep(&rest, "@"), *start = strsep(&rest, ":");
	double start_s = 0, end_s = INFINITY;
	int mishap = mishap_find(name);

	if (mishap < 0)
		return diag_fail(diag, CLI_USAGE, "--fault: no fault is called '%s'", name);
	if ((start && !parse_span(start, &start_s)) || (rest && !parse_span(rest, &end_s)) ||
	    end_s <= start_s)
		return diag_fail(diag, CLI_USAGE,
				 "--fault %s: give a start and a later end, as in @2y:2.5y", name);
	add(schedule, start_s, mishap, true);
	add(schedule, end_s, mishap, false);
	return 0;
}

static int by_time(const void *left, const void *right)
{
	const struct incident *a = left, *b = right;

	if (a->at_s != b->at_s)
		return a->at_s < b->at_s ? -1 : 1;
	if (a->begins != b->begins)
		return a->begins ? 1 : -1;
	return a->order < b->order ? -1 : 1;
}

static int check_overlap(const struct schedule *schedule, struct diag *diag)
{
	int active = FAULT_NONE;

	for (size_t i = 0; i < schedule->n; i++) {
		const struct incident *incident = &schedule->incidents[i];

		if (incident->mishap >= N_FAULTS)
			continue;
		if (incident->begins && active)
			return diag_fail(
				diag, CLI_USAGE,
				"--fault: %s and %s overlap, but the device has one fault at a time",
				mishap_name(active), mishap_name(incident->mishap));
		active = incident->begins ? incident->mishap : FAULT_NONE;
	}
	return 0;
}

int schedule_parse(struct schedule *schedule, struct cli_words words, struct diag *diag)
{
	int err = 0;

	*schedule = (struct schedule){};
	for (size_t i = 0; !err && i < words.n; i++) {
		char *copy = xstrdup(words.words[i]);

		err = parse(schedule, copy, diag);
		free(copy);
	}
	if (err || !schedule->n)
		return err;
	qsort(schedule->incidents, schedule->n, sizeof(struct incident), by_time);
	return check_overlap(schedule, diag);
}
