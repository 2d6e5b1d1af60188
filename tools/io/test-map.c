// SPDX-License-Identifier: GPL-2.0-only
#include "io/test-map.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/util.h"
#include "io/csv-reader.h"

#define MAX_RULES 10000

static void take_bracketed_unit(struct heading *heading, const char *name)
{
	const char *bracket = strpbrk(name, "([");

	if (bracket && heading->units && heading_is_unit(bracket))
		heading_take_unit(heading, bracket);
}

/* Only a reading has conditions in its name. Any other column is taken as it is spelled. */
static void parse(struct test_meaning *meaning, const char *name)
{
	char rest[TEST_MAX_NAME];

	*meaning = (struct test_meaning){};
	conditions_from_name(&meaning->at, rest, name);
	heading_parse(&meaning->heading, rest);
	/* A bare prefix, as in "Fmax (K)". */
	if (!*meaning->heading.name && heading_is_unit(rest + strcspn(rest, "(["))) {
		rest[strcspn(rest, "([")] = '\0';
		heading_parse(&meaning->heading, rest);
		if (heading_take_unit(&meaning->heading, strpbrk(name, "([")))
			heading_parse(&meaning->heading, "");
	}
	if (heading_is_reading(&meaning->heading))
		return;
	heading_parse(&meaning->heading, name);
	meaning->at = NO_CONDITIONS;
}

static struct test_rule *add_rule(struct test_map *map, const char *test, const char *ours)
{
	struct test_rule *rule;

	map->rules = xgrow(map->rules, map->n, sizeof(*rule));
	rule = &map->rules[map->n++];
	*rule = (struct test_rule){ xstrdup(test) };
	parse(&rule->meaning, ours);
	rule->meaning.is_mapped = true;
	if (rule->meaning.heading.unit_source == UNIT_WRITTEN)
		rule->meaning.heading.unit_source = UNIT_MAPPED;
	return rule;
}

void test_map_add(struct test_map *map, const char *pair)
{
	const char *theirs = strchrnul(pair, '=');
	char *ours = xasprintf("%.*s", (int)(theirs - pair), pair);

	add_rule(map, theirs + (*theirs == '='), ours)->is_option = true;
	free(ours);
}

static int take_rule(void *context, struct csv_reader *csv, const int *columns, struct message *msg)
{
	const char *test = csv_text(csv, columns[0]), *ours = csv_text(csv, columns[1]);
	struct test_map *map = context;
	struct test_conditions at = NO_CONDITIONS;
	struct test_meaning *meaning;
	int err;

	if (!*test || !*ours)
		return csv_fail(csv, columns[*test ? 1 : 0], msg, "every row needs a value here");
	if (map->n >= MAX_RULES)
		return csv_fail(csv, -1, msg, "more than %d rows", MAX_RULES);
	meaning = &add_rule(map, test, ours)->meaning;
	/* Any other name is that of a column such as wafer; these are slips for a reading. */
	if (!*meaning->heading.name && (!strncasecmp(ours, "ro", 2) || !strncasecmp(ours, "fm", 2)))
		return csv_fail(csv, columns[1], msg,
				"'%.40s' is no reading, such as fmax or ro_path0", ours);
	err = csv_number(csv, csv_find(csv, "voltage_v"), &at.voltage_v, msg) ?:
		      csv_number(csv, csv_find(csv, "temperature_c"), &at.temperature_c, msg);
	if (!err)
		err = csv_number(csv, csv_find(csv, "frequency_mhz"), &at.frequency_mhz, msg);
	conditions_fill(&at, &meaning->at);
	meaning->at = at;
	return err;
}

int test_map_load(struct test_map *map, const char *path, struct message *msg)
{
	return csv_read(path, (const char *const[]){ "test", "reading", NULL }, take_rule, map,
			msg);
}

void test_map_free(struct test_map *map)
{
	for (size_t i = 0; i < map->n; i++)
		free(map->rules[i].test);
	free(map->rules);
	*map = (struct test_map){};
}

/* Punctuation before a digit tells -40 from 40, and 1.0 from 10. */
static size_t count_signs(const char *text)
{
	size_t n = 0;

	for (; *text; text++)
		n += (*text == '-' || *text == '.') && isdigit((unsigned char)text[1]);
	return n;
}

bool test_name_is(const char *name, const char *wanted)
{
	char a[HEADING_MAX_PLAIN], b[HEADING_MAX_PLAIN];

	if (!strcasecmp(name, wanted))
		return *wanted;
	heading_normalise(a, name);
	heading_normalise(b, wanted);
	return *b && !strcmp(a, b) && strlen(b) + 1 < sizeof(b) &&
	       count_signs(name) == count_signs(wanted);
}

bool test_rule_matches(const struct test_rule *rule, long long number, const char *name)
{
	char *end;

	if (strpbrk(rule->test, "*?") && !fnmatch(rule->test, name, FNM_CASEFOLD))
		return true;
	if (isdigit((unsigned char)*rule->test) && strtoll(rule->test, &end, 10) == number && !*end)
		return true;
	return test_name_is(name, rule->test);
}

static bool displaces(const struct test_rule *rule, const struct test_meaning *other)
{
	const struct heading *a = &rule->meaning.heading, *b = &other->heading;

	return rule->is_option && conditions_are_same(&rule->meaning.at, &other->at) &&
	       (*a->name ? !strcmp(a->name, b->name) : !strcmp(a->plain, b->plain));
}

void test_map_find(struct test_map *map, long long number, const char *name,
		   struct test_meaning *meaning)
{
	for (size_t i = 0; i < map->n; i++) {
		struct test_rule *rule = &map->rules[i];
		struct test_conditions named;
		char rest[TEST_MAX_NAME];

		if (!test_rule_matches(rule, number, name))
			continue;
		rule->is_used = true;
		*meaning = rule->meaning;
		take_bracketed_unit(&meaning->heading, name);
		conditions_from_name(&named, rest, name);
		if (heading_is_reading(&meaning->heading))
			conditions_fill(&meaning->at, &named);
		return;
	}
	parse(meaning, name);
	for (size_t i = 0; i < map->n; i++) {
		if (displaces(&map->rules[i], meaning)) {
			parse(meaning, "");
			meaning->is_mapped = true;
		}
	}
}

const struct test_rule *test_map_unused(const struct test_map *map)
{
	for (size_t i = 0; i < map->n; i++)
		if (map->rules[i].is_option && !map->rules[i].is_used)
			return &map->rules[i];
	return NULL;
}
