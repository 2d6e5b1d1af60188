// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/timing/sdc-read.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"
#include "vfcal-design/timing/opensta-records.h"
#include "vfcal-design/util/source.h"

struct sdc_reader {
	struct constraints *constraints;
	const struct name_finder *finder;
	struct opensta_record record;
	double unit_ps;
	struct name_map ignored;
	bool quiet;
	int err;
	struct message *msg;
};

/* @list is the address of the pointer to @n elements of @size bytes. */
static void *append(void *list, size_t *n, size_t size)
{
	char *elements;

	memcpy(&elements, list, sizeof(elements));
	elements = xgrow(elements, *n, size);
	memcpy(list, &elements, sizeof(elements));
	return elements + size * (*n)++;
}

/* A new element at the end of one of the constraints' lists. */
#define APPEND(list, n) (*(typeof(list))append(&(list), &(n), sizeof((list)[0])))

/* The place of @flag among the words; 0 if it is not there. */
static size_t flag_at(const struct sdc_reader *r, const char *flag)
{
	for (size_t i = 1; i < r->record.n; i++)
		if (!strcmp(r->record.words[i], flag))
			return i;
	return 0;
}

static char *word_after(const struct sdc_reader *r, const char *flag)
{
	size_t i = flag_at(r, flag);

	return i && i + 1 < r->record.n ? r->record.words[i + 1] : NULL;
}

static char *last_word(const struct sdc_reader *r)
{
	return r->record.words[r->record.n - 1];
}

/* The command's one number. */
static double value(const struct sdc_reader *r)
{
	double number = 0;

	for (size_t i = 1; i < r->record.n; i++)
		if (number_parse(r->record.words[i], &number))
			return number;
	return 0;
}

static unsigned int flagged_edges(const struct sdc_reader *r)
{
	return (flag_at(r, "-rise") ? ONLY_RISE : 0) | (flag_at(r, "-fall") ? ONLY_FALL : 0) ?:
		       BOTH_EDGES;
}

static bool is_for_hold_alone(const struct sdc_reader *r)
{
	return flag_at(r, "-hold") && !flag_at(r, "-setup");
}

static uint32_t find_clock(const struct sdc_reader *r, const char *word)
{
	if (!word)
		return NONE;
	return constraints_find_clock(r->constraints,
				      strncmp(word, "@clock:", 7) ? word : word + 7);
}

/* The same as a set, which is empty if there is no such clock. */
static uint32_t clock_set(const struct sdc_reader *r, const char *word)
{
	uint32_t clock = find_clock(r, word);

	return clock < MAX_CLOCKS ? 1U << clock : 0;
}

/* The net of a port, a pin or a net; or NONE. */
static uint32_t find_net(const struct sdc_reader *r, char *word)
{
	const struct netlist *netlist = r->finder->netlist;
	struct terminal end = opensta_find_end(r->finder, word, true);

	if (end.pin == NONE)
		return strchr(word, ':') ? name_find_net(r->finder, strchr(word, ':') + 1) : NONE;
	return end.gate == NONE ? netlist->ports[end.pin].net :
				  netlist->gates[end.gate].nets[end.pin];
}

/* 0 for an object that takes no part in timing. */
static uint64_t find_object(const struct sdc_reader *r, char *word)
{
	struct terminal end = opensta_find_end(r->finder, word, false);
	enum object_kind kind = OBJECT_NET;
	uint32_t number;

	if (end.pin != NONE && end.gate == NONE)
		return object_key(OBJECT_PORT, end.pin, 0);
	if (end.pin != NONE && end.pin < netlist_cell(r->finder->netlist, end.gate)->n_inputs)
		return object_key(OBJECT_INPUT_PIN, end.gate, end.pin);
	if (!strncmp(word, "@cell:", 6)) {
		kind = OBJECT_GATE;
		number = name_find_gate(r->finder, word + 6);
	} else if (!strncmp(word, "@clock:", 7)) {
		kind = OBJECT_CLOCK;
		number = find_clock(r, word);
	} else {
		number = find_net(r, word);
	}
	return number == NONE ? 0 : object_key(kind, number, 0);
}

static size_t count_objects(const struct sdc_reader *r, size_t first)
{
	size_t n = 0;

	while (first + n < r->record.n && r->record.words[first + n][0] == '@')
		n++;
	return n;
}

static void read_unit(struct sdc_reader *r)
{
	r->unit_ps = 1e12 * value(r);
	/* OpenSTA keeps it in single precision. */
	r->unit_ps = round(1e3 * r->unit_ps) / 1e3;
}

/* "clock NAME PERIOD N_EDGES RISE FALL SOURCE..." */
static void read_clock(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	struct clock clock = { .master = NONE, .source_net = NONE };
	char **words = r->record.words;

	if (r->record.n < 6 || strcmp(words[3], "2") != 0 || !(strtod(words[2], NULL) > 0)) {
		r->err = source_fail(r->msg, c->file, 0,
				     "clock %s must have a period with one pulse in it", words[1]);
		return;
	}
	if (c->n_clocks == MAX_CLOCKS) {
		r->err = source_fail(r->msg, c->file, 0, "more than %d clocks", MAX_CLOCKS);
		return;
	}
	clock.name = pool_strdup(&c->pool, words[1]);
	clock.period_ps = 1e12 * strtod(words[2], NULL);
	clock.edge_ps[RISE] = 1e12 * strtod(words[4], NULL);
	clock.edge_ps[FALL] = 1e12 * strtod(words[5], NULL);
	clock.nets = pool_alloc(&c->pool, r->record.n, sizeof(*clock.nets));
	for (size_t i = 6; i < r->record.n; i++) {
		clock.nets[clock.n_nets] = find_net(r, words[i]);
		clock.n_nets += clock.nets[clock.n_nets] != NONE;
	}
	APPEND(c->clocks, c->n_clocks) = clock;
}

static void read_generated_clock(struct sdc_reader *r)
{
	uint32_t clock = find_clock(r, word_after(r, "-name"));
	char *source = word_after(r, "-source");

	if (clock == NONE || !source)
		return;
	r->constraints->clocks[clock].master = find_clock(r, word_after(r, "-master_clock"));
	r->constraints->clocks[clock].source_net = find_net(r, source);
}

/* The clocks that the last word names, or that are declared on it, as a set. */
static uint32_t named_clocks(const struct sdc_reader *r)
{
	uint32_t clock = find_clock(r, last_word(r)), net = find_net(r, last_word(r)), set = 0;

	for (size_t i = 0; i < r->constraints->n_clocks; i++)
		for (size_t k = 0; k < r->constraints->clocks[i].n_nets; k++)
			set |= (uint32_t)(r->constraints->clocks[i].nets[k] == net) << i;
	return clock == NONE ? set : 1U << clock;
}

static void read_propagated(struct sdc_reader *r)
{
	for (uint32_t left = named_clocks(r); left; left &= left - 1)
		r->constraints->clocks[__builtin_ctz(left)].propagated = true;
}

static void read_latency(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	bool early = flag_at(r, "-min") || flag_at(r, "-early");
	bool late = flag_at(r, "-max") || flag_at(r, "-late");
	uint32_t clocks = named_clocks(r);

	if (flagged_edges(r) == ONLY_FALL)
		return;
	if (!clocks && !early)
		APPEND(c->latencies,
		       c->n_latencies) = (struct object_value){ find_object(r, last_word(r)),
								r->unit_ps * value(r) };
	for (; clocks; clocks &= clocks - 1) {
		struct clock *clock = &c->clocks[__builtin_ctz(clocks)];
		double *ps = flag_at(r, "-source") ? clock->source_latency_ps : clock->latency_ps;

		if (early || !late)
			ps[EARLY] = r->unit_ps * value(r);
		if (late || !early)
			ps[LATE] = r->unit_ps * value(r);
	}
}

/* Uncertainty between two clocks counts for all paths that the second captures. */
static void read_uncertainty(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	char *to = word_after(r, "-rise_to") ?: word_after(r, "-fall_to") ?: word_after(r, "-to");
	uint32_t clocks = clock_set(r, to) ?: named_clocks(r);
	double ps = r->unit_ps * value(r);

	if (is_for_hold_alone(r))
		return;
	if (!clocks)
		APPEND(c->uncertainties, c->n_uncertainties) =
			(struct object_value){ find_object(r, last_word(r)), ps };
	for (; clocks; clocks &= clocks - 1) {
		struct clock *clock = &c->clocks[__builtin_ctz(clocks)];

		clock->uncertainty_ps = fmax(clock->uncertainty_ps, ps);
	}
}

static uint32_t group_at(const struct sdc_reader *r, size_t flag)
{
	uint32_t set = 0;

	if (strcmp(r->record.words[flag], "-group") != 0)
		return 0;
	for (size_t i = count_objects(r, flag + 1); i; i--)
		set |= clock_set(r, r->record.words[flag + i]);
	return set;
}

/* A lone group is apart from all the other clocks. */
static void read_groups(struct sdc_reader *r)
{
	uint32_t all = 0;

	for (size_t i = 1; i < r->record.n; i++)
		all |= group_at(r, i);
	for (size_t i = 1; i < r->record.n && !flag_at(r, "-allow_paths"); i++) {
		uint32_t group = group_at(r, i),
			 others = (group == all ? UINT32_MAX : all) & ~group;

		for (size_t k = 0; group && k < r->constraints->n_clocks; k++)
			r->constraints->clocks[k].apart |= group >> k & 1  ? others :
							   others >> k & 1 ? group :
									     0;
	}
}

static void read_port_delay(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	struct terminal end = opensta_find_end(r->finder, last_word(r), false);
	struct port_delay delay = {
		.port = end.pin,
		.clock = find_clock(r, word_after(r, "-clock")),
		.output = strstr(r->record.words[0], "output"),
		.clock_falls = flag_at(r, "-clock_fall"),
		.edges = flagged_edges(r),
		.ps = r->unit_ps * value(r),
	};

	if (!flag_at(r, "-min") && delay.clock != NONE && end.gate == NONE && end.pin != NONE)
		APPEND(c->port_delays, c->n_port_delays) = delay;
}

static struct object_set read_set(struct sdc_reader *r, size_t flag)
{
	const char *word = r->record.words[flag];
	size_t n = count_objects(r, flag + 1);
	struct object_set set = { .keys = pool_alloc(&r->constraints->pool, n, sizeof(uint64_t)) };

	set.edges = strstr(word, "rise") ? ONLY_RISE :
		    strstr(word, "fall") ? ONLY_FALL :
					   BOTH_EDGES;
	for (size_t i = 1; i <= n; i++) {
		set.keys[set.n] = find_object(r, r->record.words[flag + i]);
		set.n += !!set.keys[set.n];
	}
	return set;
}

static void warn_once(struct sdc_reader *r, const char *effect)
{
	const char *command = r->record.words[0];

	if (r->quiet || name_map_find(&r->ignored, command) != NONE)
		return;
	name_map_add(&r->ignored, command, 0);
	fprintf(stderr, "warning: %s: %s %s\n", r->constraints->file, command, effect);
}

static void read_exception(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	const char *command = r->record.words[0];
	struct object_set throughs[MAX_THROUGHS];
	struct path_exception e = {
		.kind = strstr(command, "false") ? FALSE_PATH :
			strstr(command, "multi") ? MULTICYCLE_PATH :
						   MAX_DELAY,
		.end_edges = flagged_edges(r),
		.cycles = value(r),
		.by_start = flag_at(r, "-start"),
	};

	if (is_for_hold_alone(r))
		return;
	if (e.kind == MAX_DELAY)
		warn_once(r, "is not checked, and its paths do not limit the period");
	for (size_t i = 1; i < r->record.n && !r->err; i++) {
		const char *flag = r->record.words[i][0] == '-' ? r->record.words[i] : "";

		if (strstr(flag, "from"))
			e.from = read_set(r, i);
		else if (strstr(flag, "through") && e.n_throughs < MAX_THROUGHS)
			throughs[e.n_throughs++] = read_set(r, i);
		else if (strstr(flag, "through"))
			r->err = source_fail(r->msg, c->file, 0, "%s has more than %d -through",
					     command, MAX_THROUGHS);
		else if (strstr(flag, "to"))
			e.to = read_set(r, i);
	}
	e.throughs = pool_copy(&c->pool, throughs, e.n_throughs, sizeof(*throughs));
	APPEND(c->exceptions, c->n_exceptions) = e;
}

static void read_case(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	bool one = strstr(r->record.words[0], "one") || flag_at(r, "1");
	uint64_t key = find_object(r, last_word(r));

	if (!one && !strstr(r->record.words[0], "zero") && !flag_at(r, "0")) {
		warn_once(r, "is ignored for a rising or falling edge");
		return;
	}
	if (object_kind(key) == OBJECT_PORT)
		key = object_key(OBJECT_NET, r->finder->netlist->ports[object_number(key)].net, 0);
	if (key)
		APPEND(c->cases, c->n_cases) = (struct object_value){ key, one };
}

/* A factor for part of the design, or for cells or nets alone, counts for all of it. */
static void read_derate(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	double change = value(r) - 1;

	if (flag_at(r, "-cell_check")) {
		warn_once(r, "is ignored for timing checks");
	} else if (flag_at(r, "-early")) {
		if (!flag_at(r, "-data"))
			c->clock_derate[EARLY] = fmin(c->clock_derate[EARLY], change);
	} else {
		if (!flag_at(r, "-data"))
			c->clock_derate[LATE] = fmax(c->clock_derate[LATE], change);
		if (!flag_at(r, "-clock"))
			c->data_derate = fmax(c->data_derate, change);
	}
}

/* "disabled ROLE FROM TO" */
static void read_disabled(struct sdc_reader *r)
{
	struct constraints *c = r->constraints;
	bool wire = r->record.n == 4 && !strcmp(r->record.words[1], "wire");
	bool check = r->record.n == 4 && strstr("setup recovery", r->record.words[1]);
	struct terminal from, to;

	if (r->record.n != 4 || strstr("hold removal", r->record.words[1]))
		return;
	from = opensta_find_end(r->finder, r->record.words[2], false);
	to = opensta_find_end(r->finder, r->record.words[3], !wire && !check);
	if (to.gate != NONE && to.pin != NONE && (wire || from.pin != NONE))
		APPEND(c->disabled, c->n_disabled) =
			(struct disabled_arc){ to.gate, wire ? NONE : from.pin, to.pin };
}

static void read_unsupported(struct sdc_reader *r)
{
	warn_once(r, "is ignored");
}

/* The other commands either act on OpenSTA's delays, or do not bear on the period. */
static const struct sdc_command {
	const char *name;
	void (*read)(struct sdc_reader *r);
} commands[] = {
	{ "unit", read_unit },
	{ "clock", read_clock },
	{ "disabled", read_disabled },
	{ "create_generated_clock", read_generated_clock },
	{ "set_propagated_clock", read_propagated },
	{ "set_clock_latency", read_latency },
	{ "set_clock_uncertainty", read_uncertainty },
	{ "set_clock_groups", read_groups },
	{ "set_input_delay", read_port_delay },
	{ "set_output_delay", read_port_delay },
	{ "set_false_path", read_exception },
	{ "set_multicycle_path", read_exception },
	{ "set_max_delay", read_exception },
	{ "set_case_analysis", read_case },
	{ "set_logic_one", read_case },
	{ "set_logic_zero", read_case },
	{ "set_timing_derate", read_derate },
	{ "set_clock_gating_check", read_unsupported },
	{ "set_clock_sense", read_unsupported },
	{ "set_data_check", read_unsupported },
	{ "set_max_time_borrow", read_unsupported },
	{ "set_sense", read_unsupported },
};

int sdc_read(struct constraints *constraints, const struct name_finder *finder, char *records,
	     bool quiet, struct message *msg)
{
	struct sdc_reader r = { constraints, finder, { records }, .quiet = quiet, .msg = msg };

	while (!r.err && opensta_next_record(&r.record))
		for (size_t i = 0; i < ARRAY_SIZE(commands) && r.record.n > 1; i++)
			if (!strcmp(r.record.words[0], commands[i].name))
				commands[i].read(&r);
	constraints_sort(constraints);
	name_map_free(&r.ignored);
	free(r.record.words);
	return r.err;
}
