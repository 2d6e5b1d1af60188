// SPDX-License-Identifier: GPL-2.0-only
#include "io/stdf-tests.h"

#include <errno.h>
#include <search.h>
#include <stdlib.h>

#include "base/util.h"
#include "io/number.h"

#define CACHE_BITS 12
#define NO_PIN UINT32_MAX

struct kept_text {
	size_t length;
	unsigned char *bytes;
};

struct stdf_result {
	uint32_t default_pin, pin;
	struct datalog_test *test; /* for @pin and the latest unit */
};

/* One name under one number. Some programs use a number for many. */
struct stdf_test {
	uint32_t number;
	struct kept_text name, default_unit, unit;
	bool is_in_default_unit;
	size_t n_results;
	struct stdf_result *results;
	struct heading input; /* the condition that an MPR steps, if it has units */
	float input_start, input_step;
};

struct stdf_number {
	uint32_t number;
	struct stdf_test *latest;
	bool has_many_names, has_reading;
};

struct stdf_tests {
	struct datalog *log;
	size_t n;
	void *by_number, *by_name;
	struct stdf_number *cache[1 << CACHE_BITS], *current;
	char *pins[UINT16_MAX + 1];
};

struct stdf_tests *stdf_tests_new(struct datalog *log)
{
	struct stdf_tests *tests = xcalloc(1, sizeof(*tests));

	tests->log = log;
	return tests;
}

static void free_test(void *node)
{
	struct stdf_test *test = node;

	free(test->name.bytes);
	free(test->default_unit.bytes);
	free(test->unit.bytes);
	free(test->results);
	free(test);
}

void stdf_tests_free(struct stdf_tests *tests)
{
	if (!tests)
		return;
	tdestroy(tests->by_number, free);
	tdestroy(tests->by_name, free_test);
	for (size_t i = 0; i < ARRAY_SIZE(tests->pins); i++)
		if (tests->pins[i])
			free(tests->pins[i]);
	free(tests);
}

static struct stdf_text text_of(const struct kept_text *kept)
{
	return (struct stdf_text){ kept->length, kept->bytes };
}

static bool is_same(const struct kept_text *kept, struct stdf_text text)
{
	return kept->length == text.length &&
	       (!text.length || !memcmp(kept->bytes, text.bytes, text.length));
}

static void keep(struct kept_text *kept, struct stdf_text text)
{
	kept->length = text.length;
	kept->bytes = xreallocarray(kept->bytes, text.length, 1);
	if (text.length)
		memcpy(kept->bytes, text.bytes, text.length);
}

static int compare_numbers(const void *x, const void *y)
{
	uint32_t a = *(const uint32_t *)x, b = *(const uint32_t *)y;

	return (a > b) - (a < b);
}

static int compare_names(const void *x, const void *y)
{
	const struct stdf_test *a = x, *b = y;

	if (a->number != b->number)
		return compare_numbers(x, y);
	if (a->name.length != b->name.length)
		return a->name.length < b->name.length ? -1 : 1;
	return memcmp(a->name.bytes, b->name.bytes, a->name.length);
}

void stdf_tests_take_pmr(struct stdf_tests *tests, struct stdf_record *record)
{
	char **pin = &tests->pins[stdf_unsigned(record, 2, 0)];
	struct stdf_string name;

	stdf_skip(record, 2);
	/* The channel's name, the physical one and the logical one: the last that is there is best.
	 */
	for (int i = 0; i < 3; i++) {
		stdf_string_from(&name, stdf_text(record));
		if (*name.text) {
			free(*pin);
			*pin = xstrdup(name.text);
		}
	}
}

void stdf_tests_take_tsr(struct stdf_tests *tests, struct stdf_record *record)
{
	struct stdf_number **found;
	struct stdf_string name;
	struct datalog_test *test;
	uint32_t number;

	stdf_skip(record, 3);
	number = stdf_unsigned(record, 4, 0);
	stdf_skip(record, 12);
	stdf_string_from(&name, stdf_text(record));
	found = tfind(&number, &tests->by_number, compare_numbers);
	test = found && (*found)->latest->n_results ? (*found)->latest->results->test : NULL;
	if (test && !*test->name && !test->summary_name)
		test->summary_name = xstrdup(name.text);
}

static struct stdf_number **cache_of(struct stdf_tests *tests, uint32_t number)
{
	return &tests->cache[number * 0x9e3779b1U >> (32 - CACHE_BITS)];
}

static struct stdf_number *find_number(struct stdf_tests *tests, uint32_t number)
{
	struct stdf_number **cached = cache_of(tests, number), **found;

	if (*cached && (*cached)->number == number)
		return *cached;
	found = tfind(&number, &tests->by_number, compare_numbers);
	*cached = found ? *found : xcalloc(1, sizeof(**cached));
	(*cached)->number = number;
	if (!found)
		tsearch(*cached, &tests->by_number, compare_numbers);
	return *cached;
}

static void find_name(struct stdf_tests *tests, struct stdf_number *number, struct stdf_text name)
{
	struct stdf_test key = { number->number, { name.length, (unsigned char *)name.bytes } };
	struct stdf_test **found = tfind(&key, &tests->by_name, compare_names), *made;

	if (found) {
		number->latest = *found;
		return;
	}
	made = xcalloc(1, sizeof(*made));
	made->number = number->number;
	keep(&made->name, name);
	if (number->latest)
		keep(&made->default_unit, text_of(&number->latest->default_unit));
	tsearch(made, &tests->by_name, compare_names);
	tests->n++;
	number->has_many_names = number->latest &&
				 (number->has_many_names || number->latest->name.length);
	number->latest = made;
}

static void take_unit(struct stdf_test *test, struct stdf_text unit)
{
	if (!unit.length && test->is_in_default_unit)
		return;
	if (unit.length && (!test->n_results || !test->default_unit.length))
		keep(&test->default_unit, unit);
	if (!unit.length)
		unit = text_of(&test->default_unit);
	test->is_in_default_unit = is_same(&test->default_unit, unit);
	if (is_same(&test->unit, unit))
		return;
	keep(&test->unit, unit);
	for (size_t i = 0; i < test->n_results; i++)
		test->results[i].test = NULL;
}

/* An MPR may hold a sweep: its results are at the start, the start and one step, and so on. */
static void take_input(struct stdf_test *test, const struct stdf_test_fields *fields)
{
	static const char *const quantities[] = { "voltage", "temperature", "frequency" };
	struct stdf_string unit;

	if (!isnormal(fields->input_step) || !isfinite(fields->input_start))
		return;
	test->input_start = fields->input_start;
	test->input_step = fields->input_step;
	stdf_string_from(&unit, fields->input_unit);
	for (size_t i = 0; *unit.text && i < ARRAY_SIZE(quantities); i++) {
		heading_parse(&test->input, quantities[i]);
		if (!heading_take_unit(&test->input, unit.text))
			return;
		heading_forget(&test->input);
	}
}

static __attribute__((noinline)) int take_fields(struct stdf_tests *tests,
						 const struct stdf_test_fields *fields,
						 struct stdf_test **test, struct message *msg)
{
	struct stdf_number *number = find_number(tests, fields->number);

	if (!number->latest ||
	    (fields->name.length && !is_same(&number->latest->name, fields->name)))
		find_name(tests, number, fields->name);
	if (tests->n > DATALOG_MAX_TESTS)
		return message_fail(msg, -E2BIG, "more than %d different tests", DATALOG_MAX_TESTS);
	if (!fields->name.length && number->has_many_names && number->has_reading)
		return message_fail(
			msg, -EINVAL,
			"a result of test %u has no name, and several tests have that number",
			fields->number);
	tests->current = number;
	*test = number->latest;
	take_unit(*test, fields->unit);
	if (fields->has_input)
		take_input(*test, fields);
	while ((*test)->n_results < fields->n_results) {
		(*test)->results = xgrow((*test)->results, (*test)->n_results,
					 sizeof(struct stdf_result));
		(*test)->results[(*test)->n_results++] = (struct stdf_result){ NO_PIN, NO_PIN };
	}
	return 0;
}

int stdf_tests_find(struct stdf_tests *tests, const struct stdf_test_fields *fields,
		    struct stdf_test **test, struct message *msg)
{
	struct stdf_number *number = *cache_of(tests, fields->number);

	/* A bare result of a known test says nothing new. */
	if (!number || number->number != fields->number || number->has_many_names ||
	    fields->name.length || fields->unit.length || fields->has_input ||
	    !number->latest->is_in_default_unit || number->latest->n_results < fields->n_results)
		return take_fields(tests, fields, test, msg);
	tests->current = number;
	*test = number->latest;
	return 0;
}

static bool means_something(struct datalog *log, long long number, const char *name,
			    struct test_meaning *meaning)
{
	test_map_find(&log->map, number, name, meaning);
	return meaning->is_mapped || heading_is_reading(&meaning->heading);
}

/* One of an MPR's results is "NAME[PIN]". It is the ring that the pin names, or else ring @i. */
static void find_meaning(struct datalog *log, uint32_t number, const char *name, const char *pin,
			 size_t i, struct test_meaning *meaning)
{
	char rest[TEST_MAX_NAME];
	struct test_conditions at;
	char *tries[5];
	bool found = false;

	conditions_from_name(&at, rest, name);
	tries[0] = xasprintf("%u[%zu]", number, i);
	tries[1] = xasprintf("%s[%s]", name, pin);
	tries[2] = xasprintf("%s %s", rest, pin);
	tries[3] = xstrdup(pin);
	tries[4] = xasprintf("%s %zu", rest, i);
	/* "RO1" with the result 0 is not ring 10. */
	if (means_something(log, NO_TEST_NUMBER, *tries, meaning) ||
	    !means_something(log, number, name, meaning))
		for (size_t k = 0; !found && k < ARRAY_SIZE(tries); k++)
			found = means_something(log, NO_TEST_NUMBER, tries[k], meaning);
	if (found)
		conditions_fill(&meaning->at, &at);
	for (size_t k = 0; k < ARRAY_SIZE(tries); k++)
		free(tries[k]);
}

static __attribute__((noinline)) int find_result(struct stdf_tests *tests, struct stdf_test *test,
						 bool is_one, size_t i, struct message *msg)
{
	struct stdf_result *result = &test->results[i];
	struct stdf_string name, unit;
	struct test_meaning meaning;
	char *pin, *full;
	int err;

	stdf_string_from(&name, text_of(&test->name));
	stdf_string_from(&unit, text_of(&test->unit));
	if (is_one)
		return datalog_find_test(tests->log, test->number, name.text, unit.text, NULL,
					 &result->test, msg);
	pin = result->pin != NO_PIN && tests->pins[result->pin] ?
		      xstrdup(tests->pins[result->pin]) :
		      xasprintf("%zu", i);
	full = xasprintf("%s[%s]", name.text, pin);
	find_meaning(tests->log, test->number, name.text, pin, i, &meaning);
	err = datalog_find_test(tests->log, test->number, full, unit.text, &meaning, &result->test,
				msg);
	free(full);
	free(pin);
	return err;
}

static void step_input(const struct stdf_test *test, size_t i, struct test_conditions *at)
{
	double input = number_from_float(test->input_start) +
		       (double)i * number_from_float(test->input_step);

	input = round(heading_convert(&test->input, input) * 1e6) / 1e6;
	if (input < test->input.min || input > test->input.max)
		input = NAN;
	if (*test->input.name == 'v')
		at->voltage_v = input;
	else if (*test->input.name == 't')
		at->temperature_c = input;
	else
		at->frequency_mhz = input;
}

int stdf_tests_result(struct stdf_tests *tests, struct stdf_test *test,
		      const struct stdf_test_fields *fields, size_t i, struct datalog_test **result,
		      struct test_conditions *at, struct message *msg)
{
	struct stdf_result *own = &test->results[i];
	uint32_t pin = own->default_pin;
	int err = 0;

	if (i < fields->n_pins) {
		struct stdf_record pins = fields->pins;

		stdf_skip(&pins, 2 * i);
		pin = stdf_unsigned(&pins, 2, pin);
		if (own->default_pin == NO_PIN)
			own->default_pin = pin;
	}
	if (!own->test || own->pin != pin) {
		own->pin = pin;
		err = find_result(tests, test,
				  test->input.units || (test->n_results == 1 && pin == NO_PIN), i,
				  msg);
		tests->current->has_reading |= !err && own->test->role != TEST_OTHER;
	}
	if (test->input.units)
		step_input(test, i, at);
	*result = own->test;
	return err;
}
