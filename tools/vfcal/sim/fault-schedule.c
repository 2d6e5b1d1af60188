// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/sim/fault-schedule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/units.h"
#include "base/util.h"
#include "sim/system.h"

static bool parse_span(const char *text, double *span_s)
{
	static const struct {
		const char *name;
		double s;
	} units[] = { { "", 1 },
		      { "s", 1 },
		      { "min", 60 },
		      { "h", 3600 },
		      { "d", SECONDS_PER_DAY },
		      { "y", SECONDS_PER_YEAR } };
	char *end;
	double number = strtod(text, &end);

	for (size_t i = 0; end != text && i < ARRAY_SIZE(units); i++) {
		*span_s = number * units[i].s;
		if (!strcmp(end, units[i].name))
			return isfinite(*span_s) && number >= 0;
	}
	return false;
}

static void add(struct fault_schedule *schedule, double at_s, int fault, bool begins)
{
	schedule->changes = xgrow(schedule->changes, schedule->n, sizeof(struct fault_change));
	schedule->changes[schedule->n] = (struct fault_change){ at_s, fault, begins, schedule->n };
	schedule->n++;
}

static int parse(struct fault_schedule *schedule, char *rest, struct message *msg)
{
	const char *name = strsep(&rest, "@"), *start = strsep(&rest, ":");
	double start_s = 0, end_s = INFINITY;
	int fault = system_fault_find(name);

	if (fault < 0)
		return message_fail(msg, CLI_USAGE, "--fault: no fault is called '%s'", name);
	if ((start && !parse_span(start, &start_s)) || (rest && !parse_span(rest, &end_s)) ||
	    end_s <= start_s)
		return message_fail(msg, CLI_USAGE,
				    "--fault %s: give a start and a later end, as in @2y:2.5y",
				    name);
	add(schedule, start_s, fault, true);
	add(schedule, end_s, fault, false);
	return 0;
}

static int by_time(const void *left, const void *right)
{
	const struct fault_change *a = left, *b = right;

	if (a->at_s != b->at_s)
		return a->at_s < b->at_s ? -1 : 1;
	if (a->begins != b->begins)
		return a->begins ? 1 : -1;
	return a->order < b->order ? -1 : 1;
}

static int check_overlap(const struct fault_schedule *schedule, struct message *msg)
{
	int active = FAULT_NONE;

	for (size_t i = 0; i < schedule->n; i++) {
		const struct fault_change *change = &schedule->changes[i];

		if (change->fault >= N_FAULTS)
			continue;
		if (change->begins && active)
			return message_fail(
				msg, CLI_USAGE,
				"--fault: %s and %s overlap, but the device has one fault at a time",
				system_fault_name(active), system_fault_name(change->fault));
		active = change->begins ? change->fault : FAULT_NONE;
	}
	return 0;
}

int fault_schedule_parse(struct fault_schedule *schedule, struct cli_words words,
			 struct message *msg)
{
	int err = 0;

	*schedule = (struct fault_schedule){};
	for (size_t i = 0; !err && i < words.n; i++) {
		char *copy = xstrdup(words.words[i]);

		err = parse(schedule, copy, msg);
		free(copy);
	}
	if (err || !schedule->n)
		return err;
	qsort(schedule->changes, schedule->n, sizeof(struct fault_change), by_time);
	return check_overlap(schedule, msg);
}
