// SPDX-License-Identifier: GPL-2.0-only
/*
 * This reads STIL as stuck-at test generators write it. In the Pattern block, one call loads the
 * chains, and the next sets the inputs and captures. Procedures and timing are not read.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "vfcal-design/atpg/pattern-reader.h"
#include "vfcal-design/atpg/stil-lexer.h"

/* In all groups together, as groups of groups multiply. */
#define MAX_MEMBERS 10000000

struct stil_group {
	size_t n;
	const char **signals;
};

struct stil_reader {
	struct pattern_reader *r;
	struct stil_lexer lexer;
	struct pool pool;
	struct name_map group_names, scan_inputs; /* the latter gives a chain */
	size_t n_groups, n_members;
	struct stil_group *groups;
	bool *inverted; /* by bit: on the way from the scan input */
	char *values; /* by bit, for the coming vector */
	size_t n_loaded; /* chains, since the last capture */
	bool sets_inputs;
};

/* Errors point at the token that the lexer has reached. */
static struct pattern_reader *here(struct stil_reader *s)
{
	s->r->line = s->lexer.line;
	return s->r;
}

static int expect(struct stil_reader *s, int kind)
{
	return stil_take(&s->lexer, kind) ? 0 : pattern_fail(here(s), "expected '%c'", kind);
}

static int read_name(struct stil_reader *s, const char **name)
{
	*name = pool_text(&s->pool, s->lexer.text, s->lexer.length);
	return stil_take(&s->lexer, STIL_WORD) ? 0 : pattern_fail(here(s), "expected a name");
}

/* "[name] { statements }" */
static int read_block(struct stil_reader *s, int (*read_statement)(struct stil_reader *s))
{
	int err;

	stil_take(&s->lexer, STIL_WORD);
	err = expect(s, '{');
	while (!err && s->lexer.kind != '}' && s->lexer.kind != STIL_END)
		err = read_statement(s);
	return err ?: expect(s, '}');
}

/* A name that is no group's stands for one signal. */
static struct stil_group signals_of(const struct stil_reader *s, const char **name)
{
	uint32_t index = name_map_find(&s->group_names, *name);

	return index == NONE ? (struct stil_group){ 1, name } : s->groups[index];
}

static int read_members(struct stil_reader *s, struct stil_group *group)
{
	do {
		struct stil_group part;
		const char *name;

		if (read_name(s, &name))
			return -EINVAL;
		part = signals_of(s, &name);
		s->n_members += part.n;
		if (s->n_members > MAX_MEMBERS)
			return pattern_fail(here(s), "groups hold more than %d signals",
					    MAX_MEMBERS);
		for (size_t i = 0; i < part.n; i++) {
			group->signals = xgrow(group->signals, group->n, sizeof(char *));
			group->signals[group->n++] = part.signals[i];
		}
	} while (stil_take(&s->lexer, '+'));
	return 0;
}

static int read_group(struct stil_reader *s)
{
	const char *name;
	int err = read_name(s, &name) ?: expect(s, '=') ?: expect(s, '\'');

	if (err)
		return err;
	if (name_map_find(&s->group_names, name) != NONE)
		return pattern_fail(here(s), "a second group called %.100s", name);
	s->groups = xgrow(s->groups, s->n_groups, sizeof(struct stil_group));
	s->groups[s->n_groups] = (struct stil_group){};
	err = read_members(s, &s->groups[s->n_groups]) ?: expect(s, '\'');
	name_map_add(&s->group_names, name, s->n_groups++);
	stil_skip_statement(&s->lexer);
	return err;
}

static int read_cells(struct stil_reader *s)
{
	const struct scan_chain *chain = &s->r->patterns->chains[s->r->patterns->n_chains - 1];
	bool listed = stil_take(&s->lexer, '{'), inverted = false;
	const char *name;

	while (!stil_take(&s->lexer, listed ? '}' : ';')) {
		if (stil_take(&s->lexer, ';'))
			continue;
		if (stil_take(&s->lexer, '!')) {
			inverted = !inverted;
			continue;
		}
		here(s);
		if (read_name(s, &name) || pattern_chain_cell(s->r, name))
			return -EINVAL;
		s->inverted[chain->bits[chain->n - 1]] = inverted;
	}
	return 0;
}

static int read_chain_statement(struct stil_reader *s)
{
	const char *name;

	if (stil_take_keyword(&s->lexer, "ScanCells"))
		return read_cells(s);
	if (stil_take_keyword(&s->lexer, "ScanIn")) {
		if (read_name(s, &name))
			return -EINVAL;
		if (name_map_find(&s->scan_inputs, name) != NONE)
			return pattern_fail(here(s), "%.100s feeds two chains", name);
		name_map_add(&s->scan_inputs, name, s->r->patterns->n_chains - 1);
	}
	stil_skip_statement(&s->lexer);
	return 0;
}

static int read_structure(struct stil_reader *s)
{
	if (!stil_take_keyword(&s->lexer, "ScanChain")) {
		stil_skip_statement(&s->lexer);
		return 0;
	}
	patterns_add_chain(s->r->patterns);
	return read_block(s, read_chain_statement);
}

/* Up to the ';'. Fills at most @room characters of @data, and counts them all in @n. */
static int read_data(struct stil_reader *s, char *data, size_t room, size_t *n)
{
	struct stil_lexer *lexer = &s->lexer;
	size_t repeats = 1;

	for (*n = 0; lexer->kind == STIL_WORD; stil_advance(lexer)) {
		const char *escape = memchr(lexer->text, '\\', lexer->length);
		size_t length = escape ? (size_t)(escape - lexer->text) : lexer->length;

		for (size_t i = 0; i < repeats * length && *n <= room; i++, ++*n)
			if (*n < room)
				data[*n] = lexer->text[i % length];
		if (escape && escape[1] != 'r')
			return pattern_fail(here(s), "of the escapes in data, only \\r is read");
		repeats = escape ? strtoul(escape + 2, NULL, 10) : 1;
		repeats = repeats > room ? room + 1 : repeats;
	}
	return 0;
}

static int read_exactly(struct stil_reader *s, const char *name, char *data, size_t n_wanted)
{
	size_t n;
	int err = read_data(s, data, n_wanted, &n);

	if (!err && n != n_wanted)
		return pattern_fail(here(s), "%.100s needs %zu values, and has %s", name, n_wanted,
				    n < n_wanted ? "fewer" : "more");
	return err;
}

/* The first bit in goes furthest. A short chain's data may be padded in front. */
static int read_load(struct stil_reader *s, const char *name, const struct scan_chain *chain)
{
	size_t n, room = patterns_longest_chain(s->r->patterns);
	char *data = xcalloc(room, 1);
	int err = read_data(s, data, room, &n);

	if (!err && n != room && n != chain->n)
		err = pattern_fail(here(s), "the data for %.100s do not fit its chain of %zu", name,
				   chain->n);
	for (size_t i = 0; i < chain->n && !err; i++)
		s->values[chain->bits[i]] = data[n - 1 - i];
	s->n_loaded++;
	free(data);
	return err;
}

/* Signals that the netlist lacks, such as the scan pins before insertion, have no effect. */
static int read_inputs(struct stil_reader *s, const char *name, struct stil_group group)
{
	char *data = xcalloc(group.n, 1);
	int err = read_exactly(s, name, data, group.n);

	for (size_t i = 0; i < group.n && !err; i++) {
		uint32_t bit = name_map_find(&s->r->bits, group.signals[i]);

		if (bit < s->r->circuit->n_inputs) {
			s->values[bit] = data[i];
			s->r->named[bit] = true;
		}
	}
	free(data);
	return err;
}

static bool has_input(const struct stil_reader *s, struct stil_group group)
{
	for (size_t i = 0; i < group.n; i++) {
		uint32_t bit = name_map_find(&s->r->bits, group.signals[i]);

		if (bit == BIT_HELD || bit < s->r->circuit->n_inputs)
			return true;
	}
	return false;
}

static int read_argument(struct stil_reader *s)
{
	const char *name;
	struct stil_group group;
	uint32_t chain;
	int err = read_name(s, &name) ?: expect(s, '=');

	if (err)
		return err;
	group = signals_of(s, &name);
	chain = group.n == 1 ? name_map_find(&s->scan_inputs, group.signals[0]) : NONE;
	if (chain != NONE)
		return read_load(s, name, &s->r->patterns->chains[chain]) ?: expect(s, ';');
	if (!has_input(s, group)) {
		stil_skip_statement(&s->lexer);
		return 0;
	}
	s->sets_inputs = true;
	return read_inputs(s, name, group) ?: expect(s, ';');
}

static int end_vector(struct stil_reader *s)
{
	struct pattern_reader *r = s->r;
	int err;

	if (s->n_loaded < r->patterns->n_chains)
		return pattern_fail(
			r,
			"a capture needs a load of every chain before it; sequential and compressed patterns are not read");
	s->n_loaded = 0;
	err = pattern_check_named(r, 0) ?: pattern_add_vector(r);
	for (size_t bit = 0; bit < r->circuit->n_bits && !err; bit++)
		err = pattern_set(r, bit, s->values[bit], s->inverted[bit]);
	return err;
}

static int read_call(struct stil_reader *s)
{
	size_t n_loaded = s->n_loaded;
	unsigned int line = s->lexer.line;
	int err;

	stil_take(&s->lexer, STIL_WORD);
	if (stil_take(&s->lexer, ';'))
		return 0;
	s->sets_inputs = false;
	err = read_block(s, read_argument);
	s->r->line = line;
	return err || !s->sets_inputs || s->n_loaded != n_loaded ? err : end_vector(s);
}

static int read_pattern_statement(struct stil_reader *s)
{
	struct stil_lexer *lexer = &s->lexer, ahead = *lexer;

	if (stil_take(&ahead, STIL_WORD) && stil_take(&ahead, ':'))
		*lexer = ahead;
	if (stil_take_keyword(lexer, "Call") || stil_take_keyword(lexer, "Macro"))
		return read_call(s);
	if (stil_take_keyword(lexer, "Loop") || stil_take_keyword(lexer, "Include"))
		return pattern_fail(here(s),
				    "Loop and Include are not read; write the patterns flat");
	stil_skip_statement(lexer);
	return 0;
}

static int read_section(struct stil_reader *s)
{
	if (stil_take_keyword(&s->lexer, "SignalGroups"))
		return read_block(s, read_group);
	if (stil_take_keyword(&s->lexer, "ScanStructures"))
		return read_block(s, read_structure);
	if (stil_take_keyword(&s->lexer, "Pattern"))
		return pattern_check_named(here(s), s->r->circuit->n_inputs) ?:
			       read_block(s, read_pattern_statement);
	if (s->lexer.kind == '}')
		return pattern_fail(here(s), "a '}' that closes nothing");
	stil_skip_statement(&s->lexer);
	return 0;
}

bool pattern_is_stil(const char *text)
{
	struct stil_lexer lexer;

	stil_start(&lexer, text);
	return stil_take_keyword(&lexer, "STIL");
}

int pattern_read_stil(struct pattern_reader *r, const char *text)
{
	struct stil_reader s = { r };
	int err = 0;

	s.inverted = pool_alloc(&s.pool, r->circuit->n_bits, sizeof(bool));
	s.values = pool_alloc(&s.pool, r->circuit->n_bits, 1);
	for (stil_start(&s.lexer, text); !err && s.lexer.kind != STIL_END;)
		err = read_section(&s);
	for (size_t i = 0; i < s.n_groups; i++)
		free(s.groups[i].signals);
	free(s.groups);
	name_map_free(&s.group_names);
	name_map_free(&s.scan_inputs);
	pool_free(&s.pool);
	return err;
}
