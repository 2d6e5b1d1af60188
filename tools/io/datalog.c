// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog.h"

#include <ctype.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "io/number.h"

static unsigned int add_column(struct datalog *log, const char *name, enum column_kind kind)
{
	log->columns = xgrow(log->columns, log->n_columns, sizeof(*log->columns));
	log->columns[log->n_columns] = (struct datalog_column){ xstrdup(name), kind };
	return CELL_FMAX + log->n_columns++;
}

int datalog_init(struct datalog *log, const struct chip_reader_options *options,
		 struct message *msg)
{
	char *rest;

	*log = (struct datalog){ *options, .parts = part_store_new(), .is_tidy = true };
	log->counts.from_header = NO_CONDITIONS;
	add_column(log, "fmax_mhz", COLUMN_OF_READING);
	for (const char *const *name = options->extra; name && *name; name++)
		add_column(log, *name, COLUMN_OF_EXTRA);
	for (size_t i = 0; i < options->n_map; i++)
		test_map_add(&log->map, options->map[i]);
	log->id_text = xstrdup(options->id ?: "");
	for (char *name = strtok_r(log->id_text, ",", &rest); name;
	     name = strtok_r(NULL, ",", &rest)) {
		if (log->n_id == DATALOG_MAX_ID)
			return message_fail(msg, -E2BIG, "--id names more than %d columns",
					    DATALOG_MAX_ID);
		log->id[log->n_id++] = name;
	}
	return options->tests_path ? test_map_load(&log->map, options->tests_path, msg) : 0;
}

static void free_test(void *node)
{
	struct datalog_test *test = node;

	free(test->name);
	free(test->unit);
	free(test->summary_name);
	free(test);
}

void datalog_free(struct datalog *log)
{
	for (size_t i = 0; i < log->n_columns; i++)
		free(log->columns[i].name);
	free(log->columns);
	tdestroy(log->tests_by_name, free_test);
	free(log->tests);
	test_map_free(&log->map);
	part_store_free(log->parts);
	free(log->id_text);
	free(log->key);
}

unsigned int datalog_extra_tag(struct datalog *log, size_t extra)
{
	log->columns[1 + extra].is_present = true;
	return CELL_FMAX + 1 + extra;
}

static int compare_tests(const void *x, const void *y)
{
	const struct datalog_test *a = x, *b = y;

	if (a->number != b->number)
		return a->number < b->number ? -1 : 1;
	return strcmp(a->name, b->name) ?: strcmp(a->unit, b->unit);
}

static enum test_role role_of(const struct test_meaning *meaning)
{
	if (heading_is_reading(&meaning->heading))
		return strcmp(meaning->heading.name, "vmin_v") != 0 ? TEST_READING : TEST_VMIN;
	/* A test that is only called VDD may as well be that pin's continuity. */
	return meaning->is_mapped && heading_is_condition(&meaning->heading) ? TEST_CONDITION :
									       TEST_OTHER;
}

static bool is_possible(const char *quantity, double value)
{
	struct heading heading;

	heading_parse(&heading, quantity);
	return !(value < heading.min || value > heading.max);
}

bool datalog_are_possible(const struct test_conditions *at)
{
	return is_possible("voltage", at->voltage_v) &&
	       is_possible("temperature", at->temperature_c) &&
	       is_possible("frequency", at->frequency_mhz) && !isinf(at->time_s);
}

static int check_meaning(struct datalog_test *test, bool take_unit, struct message *msg)
{
	int err = 0;

	if (take_unit && !number_is_missing(test->unit))
		err = heading_take_unit(&test->meaning.heading, test->unit);
	if (err)
		return message_fail(msg, -EINVAL, "its unit, '%.20s', %s %s", test->unit,
				    err == -EDOM ? "contradicts the one named for" :
						   "is none that vfcal knows for",
				    test->meaning.heading.name);
	if (!datalog_are_possible(&test->meaning.at))
		return message_fail(
			msg, -EINVAL,
			"the conditions in its name are unclear or impossible; state them with --tests");
	return 0;
}

static int find_reading_column(struct datalog *log, struct datalog_test *test, struct message *msg)
{
	const char *name = test->role == TEST_VMIN ? "fmax_mhz" : test->meaning.heading.name;

	if (layout_add(&log->layout, name))
		return message_fail(msg, -E2BIG, "more than %d path rings or %d sensors",
				    MAX_PATH_RINGS, MAX_SENSORS);
	for (size_t i = 0; !test->tag && i < log->n_columns; i++)
		if (log->columns[i].kind == COLUMN_OF_READING &&
		    !strcmp(log->columns[i].name, name))
			test->tag = CELL_FMAX + i;
	if (!test->tag)
		test->tag = add_column(log, name, COLUMN_OF_READING);
	log->has_readings |= test->role == TEST_READING;
	return 0;
}

int datalog_find_test(struct datalog *log, long long number, const char *name, const char *unit,
		      const struct test_meaning *meaning, struct datalog_test **test,
		      struct message *msg)
{
	struct datalog_test key = { number, (char *)name, (char *)unit }, *made;
	struct datalog_test **found = tfind(&key, &log->tests_by_name, compare_tests);
	int err = 0;

	if (found) {
		*test = *found;
		return 0;
	}
	if (log->n_tests == DATALOG_MAX_TESTS)
		return message_fail(msg, -E2BIG, "more than %d different tests", DATALOG_MAX_TESTS);
	made = xcalloc(1, sizeof(*made));
	*made = (struct datalog_test){ number,		xstrdup(name),
				       xstrdup(unit),	.index = log->n_tests,
				       .low = INFINITY, .high = -INFINITY };
	tsearch(made, &log->tests_by_name, compare_tests);
	log->tests = xgrow(log->tests, log->n_tests, sizeof(struct datalog_test *));
	log->tests[log->n_tests++] = made;
	*test = made;

	if (meaning)
		made->meaning = *meaning;
	else
		test_map_find(&log->map, number, name, &made->meaning);
	made->role = role_of(&made->meaning);
	made->has_conditions = !conditions_are_same(&made->meaning.at, &NO_CONDITIONS);
	if (made->role != TEST_OTHER)
		err = check_meaning(made, *unit, msg);
	if (!err && (made->role == TEST_READING || made->role == TEST_VMIN))
		err = find_reading_column(log, made, msg);
	if (err && *name)
		message_set(msg, "test '%.80s': %s", name, msg->text);
	else if (err)
		message_set(msg, "test %lld: %s", number, msg->text);
	return err;
}

struct test_conditions datalog_context(struct datalog *log, const struct test_conditions *header)
{
	const struct chip_reader_options *options = &log->options;
	struct test_conditions at = NO_CONDITIONS;

	if (options->has_voltage || isfinite(header->voltage_v))
		at.voltage_v = options->has_voltage ? options->voltage_v : header->voltage_v;
	if (options->has_temperature || isfinite(header->temperature_c))
		at.temperature_c = options->has_temperature ? options->temperature_c :
							      header->temperature_c;
	at.time_s = header->time_s;
	return at;
}

void datalog_note_header(struct datalog *log, double voltage_v, double temperature_c)
{
	condition_state(&log->counts.from_header.voltage_v, voltage_v);
	condition_state(&log->counts.from_header.temperature_c, temperature_c);
}

bool datalog_wants_others(const struct datalog *log)
{
	return log->options.others == OTHERS_KEPT ||
	       (log->options.others == OTHERS_IF_ALONE && !log->has_readings);
}

/* Such as 1270_Freq_at_8v_hz, which needs no quoting in any format. */
static unsigned int add_other_column(struct datalog *log, const struct datalog_test *test)
{
	char *name = test->number == NO_TEST_NUMBER ?
			     xasprintf("%s %s", test->name, test->unit) :
			     xasprintf("%lld %s %s", test->number, test->name, test->unit);
	unsigned int tag;
	size_t n = 0;

	for (const char *c = name; *c; c++) {
		if (isalnum((unsigned char)*c) || (n && strchr(".-", *c)))
			name[n++] = *c;
		else if (n && name[n - 1] != '_')
			name[n++] = '_';
	}
	name[n - (n && name[n - 1] == '_')] = '\0';
	tag = add_column(log, *name ? name : "unnamed", COLUMN_OF_OTHER);
	free(name);
	return tag;
}

static void put_other(struct datalog *log, struct touchdown *touchdown, struct datalog_test *test,
		      const struct test_conditions *context, double value)
{
	if (isnan(value) || !datalog_wants_others(log))
		return;
	if (!test->tag && log->n_columns < CELL_MAX_COLUMNS)
		test->tag = add_other_column(log, test);
	if (!test->tag)
		return;
	touchdown_result(touchdown, context, test->tag, value);
	/* Its cell may yet be dropped, and then it makes no row. */
	touchdown->has_row = false;
}

static const char *find_lack(const struct datalog *log, const struct datalog_test *test,
			     const struct test_conditions *at)
{
	if (test->role == TEST_VMIN && isnan(at->frequency_mhz) && !log->options.any_vmin)
		return "frequency";
	if (log->options.is_log || log->options.as_found)
		return NULL;
	if (isnan(at->voltage_v) && isnan(at->frequency_mhz))
		return "voltage";
	return isnan(at->temperature_c) ? "temperature" : NULL;
}

/* A Vmin search gives the voltage at which Fmax is its frequency, or else a bound on Fmax there. */
static void put_search(struct datalog *log, struct touchdown *touchdown,
		       const struct test_conditions *at, const struct test_result *result)
{
	unsigned int tag = result->bound == '<' ? CELL_FMAX_ABOVE :
			   result->bound	? CELL_FMAX_BELOW :
						  CELL_FMAX;

	if (!isfinite(result->value))
		return;
	touchdown_result(touchdown, at, CELL_VMIN, result->value);
	touchdown_put(touchdown, tag, at->frequency_mhz);
	log->has_searches = true;
	log->has_readings = true;
}

static void put_reading(struct touchdown *touchdown, unsigned int tag,
			const struct test_conditions *at, const struct test_result *result)
{
	if (!result->bound)
		touchdown_result(touchdown, at, tag, result->value);
	else if (tag == CELL_FMAX)
		touchdown_result(touchdown, at,
				 result->bound == '<' ? CELL_FMAX_BELOW : CELL_FMAX_ABOVE,
				 result->value);
	else
		touchdown_result(touchdown, at, tag, NAN);
}

static struct test_conditions own_conditions(const struct datalog_test *test,
					     const struct test_conditions *context,
					     const struct test_result *result)
{
	struct test_conditions at = test->meaning.at;

	if (test->role != TEST_VMIN)
		at.frequency_mhz = NAN;
	conditions_fill(&at, context);
	/* The voltage that a search found is its result, and no condition. */
	if (test->role == TEST_VMIN && isfinite(result->value))
		at.voltage_v = NAN;
	return at;
}

void datalog_put(struct datalog *log, struct touchdown *touchdown, struct datalog_test *test,
		 const struct test_conditions *context, const struct test_result *result)
{
	const struct test_conditions *at = context;
	struct test_conditions own;
	const char *lacks;

	test->n_results += !isnan(result->value);
	test->n_missing += result->is_no_reading;
	if (!result->bound && result->value < test->low)
		test->low = result->value;
	if (!result->bound && result->value > test->high)
		test->high = result->value;
	if (test->role == TEST_OTHER || test->role == TEST_CONDITION) {
		put_other(log, touchdown, test, context, result->value);
		return;
	}
	if (test->has_conditions || test->role == TEST_VMIN) {
		own = own_conditions(test, context, result);
		at = &own;
	}
	lacks = find_lack(log, test, at);
	if (lacks) {
		test->lacks = isnan(result->value) ? test->lacks : lacks;
		return;
	}
	if (test->role == TEST_VMIN)
		put_search(log, touchdown, at, result);
	else
		put_reading(touchdown, test->tag, at, result);
	if (!touchdown->has_reading)
		touchdown->first = *at;
	touchdown->has_reading = true;
	log->counts.n_missing += result->is_no_reading;
	log->has_untimed |= isnan(at->time_s);
	if (test->is_used)
		return;
	test->is_used = true;
	log->columns[test->tag - CELL_FMAX].is_present = true;
	log->has_elapsed |= !isnan(test->meaning.at.time_s);
}

bool datalog_bin_passes(struct datalog *log, long bin)
{
	const char *list = log->options.pass_bins;

	log->counts.passed_bin_1 |= !list && bin != 1;
	for (list = list ?: "1"; list; list = strchr(list + 1, ','))
		if (strtol(list + (*list == ','), NULL, 10) == bin)
			return true;
	return false;
}

const char *datalog_plain_integer(const char *text, char plain[PLAIN_INTEGER_BYTES])
{
	const char *digits = text + (*text == '-' || *text == '+');
	size_t n = strspn(digits, "0123456789");

	if (!n || n > PLAIN_INTEGER_BYTES - 3 || (digits[n] && strcmp(digits + n, ".0") != 0))
		return text;
	snprintf(plain, PLAIN_INTEGER_BYTES, "%d", (int)strtol(text, NULL, 10));
	return plain;
}

const char *datalog_key(struct datalog *log, const char *const *texts, size_t n)
{
	size_t size = 1;
	char *end;

	for (size_t i = 0; i < n; i++)
		size += *texts[i] ? strlen(texts[i]) + 1 : 0;
	if (size > log->key_room) {
		log->key_room = 2 * size;
		log->key = xreallocarray(log->key, log->key_room, 1);
	}
	end = log->key;
	*end = '\0';
	for (size_t i = 0; i < n; i++) {
		if (!*texts[i])
			continue;
		if (end > log->key)
			*end++ = '_';
		end = stpcpy(end, texts[i]);
	}
	return log->key;
}
