// SPDX-License-Identifier: GPL-2.0-only
#include "io/datalog-stdf.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>

#include "base/util.h"
#include "io/number.h"
#include "io/stdf-flags.h"
#include "io/stdf-tests.h"

#define N_HEADS 256
#define N_SITES 256
#define NO_COORDINATE INT16_MIN
#define NO_BURN_TIME UINT16_MAX
/* An MPR's OPT_FLAG: START_IN and INCR_IN are invalid. */
#define OPT_NO_INPUT 0x02
/* Of all the parts under test together. */
#define MAX_OPEN_CELLS 20000000

enum id_field {
	ID_LOT,
	ID_SUBLOT,
	ID_WAFER,
	ID_X,
	ID_Y,
	ID_PART_ID,
	ID_PART_TXT,
	ID_HEAD,
	ID_SITE,
	ID_FILE,
	N_ID_FIELDS
};

/* Each site of each head tests one part at a time, and their records are interleaved. */
struct stdf_site {
	bool is_open, has_failed_test;
	struct test_conditions measured; /* by tests that the user mapped to conditions */
	struct touchdown touchdown;
};

struct stdf_head {
	bool has_wafer;
	struct stdf_string wafer;
	struct stdf_site sites[N_SITES];
};

struct stdf_datalog {
	struct datalog *log;
	struct tester_file *file;
	struct stdf_record record;
	struct stdf_tests *tests;
	int id[DATALOG_MAX_ID];
	struct stdf_head *heads[N_HEADS];
	size_t n_parts, n_open_cells;
	unsigned int n_unnamed_wafers;
	bool is_ended; /* by an MRR */
	struct stdf_string lot, sublot;
	double start_s;
	struct test_conditions header, context;
	struct test_conditions flow_start; /* of the latest part that had a reading */
};

static int find_id(struct stdf_datalog *job, struct message *msg)
{
	static const char *const names[][N_ID_FIELDS + 1] = {
		{ "lot", "sublot", "wafer", "x", "y", "partid", "parttxt", "head", "site", "file" },
		{ "lotid", "sblotid", "waferid", "xcoord", "ycoord", "chip", "parttxt", "headnum",
		  "sitenum" },
	};

	for (size_t i = 0; i < job->log->n_id; i++) {
		char plain[HEADING_MAX_PLAIN];

		heading_normalise(plain, job->log->id[i]);
		job->id[i] = heading_find_word(plain, names[0]);
		if (job->id[i] < 0)
			job->id[i] = heading_find_word(plain, names[1]);
		if (job->id[i] < 0)
			return message_fail(
				msg, -EINVAL,
				"%s: STDF has no '%s'; --id takes lot, sublot, wafer, x, y, part_id, part_txt, head, site and file",
				job->file->name, job->log->id[i]);
	}
	return 0;
}

static inline struct stdf_head *take_head(struct stdf_datalog *job)
{
	struct stdf_head **head = &job->heads[stdf_unsigned(&job->record, 1, 1)];

	if (!*head)
		*head = xcalloc(1, sizeof(**head));
	return *head;
}

static inline struct stdf_site *take_site(struct stdf_datalog *job)
{
	struct stdf_head *head = take_head(job);

	return &head->sites[stdf_unsigned(&job->record, 1, 1)];
}

static void open_part(struct stdf_datalog *job, struct stdf_site *site)
{
	job->log->counts.n_unfinished += site->is_open;
	site->is_open = true;
	site->has_failed_test = false;
	site->measured = NO_CONDITIONS;
	touchdown_begin(&site->touchdown, ++job->n_parts);
	if (job->log->options.is_log)
		touchdown_put(&site->touchdown, CELL_DATE, job->start_s);
}

/* At the end of the file, or of one of several that were joined. */
static void end_file(struct stdf_datalog *job)
{
	struct datalog_counts *counts = &job->log->counts;

	if (job->tests && !job->is_ended && !counts->cut_file)
		counts->cut_file = job->file->name;
	for (size_t i = 0; i < N_HEADS; i++) {
		for (size_t k = 0; job->heads[i] && k < N_SITES; k++) {
			counts->n_unfinished += job->heads[i]->sites[k].is_open;
			touchdown_free(&job->heads[i]->sites[k].touchdown);
		}
		free(job->heads[i]);
		job->heads[i] = NULL;
	}
	job->n_open_cells = 0;
	stdf_tests_free(job->tests);
}

static void set_header(struct stdf_datalog *job, const struct test_conditions *said)
{
	struct test_conditions header = *said;

	conditions_fill(&header, &job->header);
	job->header = header;
	job->context = datalog_context(job->log, &header);
	datalog_note_header(job->log, said->voltage_v, said->temperature_c);
}

static void take_far(struct stdf_datalog *job)
{
	end_file(job);
	job->tests = stdf_tests_new(job->log);
	job->is_ended = false;
	job->start_s = NAN;
	job->header = NO_CONDITIONS;
	job->flow_start = NO_CONDITIONS;
	set_header(job, &NO_CONDITIONS);
}

static void skip_texts(struct stdf_record *record, int n)
{
	while (n--)
		stdf_text(record);
}

static void take_mir(struct stdf_datalog *job)
{
	struct stdf_record *record = &job->record;
	struct test_conditions said = NO_CONDITIONS;
	struct stdf_string temperature;
	uint32_t burn_minutes;
	char *setting;

	stdf_skip(record, 4);
	job->start_s = stdf_unsigned(record, 4, 0);
	stdf_skip(record, 4);
	burn_minutes = stdf_unsigned(record, 2, NO_BURN_TIME);
	stdf_skip(record, 1);
	stdf_string_from(&job->lot, stdf_text(record));
	skip_texts(record, 5); /* PART_TYP to JOB_REV */
	stdf_string_from(&job->sublot, stdf_text(record));
	skip_texts(record, 4); /* OPER_NAM to TEST_COD */
	stdf_string_from(&temperature, stdf_text(record));

	setting = xasprintf("temperature %s", temperature.text);
	conditions_from_text(&said, setting);
	free(setting);
	if (job->log->options.is_log && burn_minutes != NO_BURN_TIME) {
		said.time_s = 60.0 * burn_minutes;
		job->log->has_elapsed |= burn_minutes > 0;
	}
	set_header(job, &said);
}

/* By a common convention, "COND: VDD=0.9, TEMP=85" holds for the tests that follow. */
static void take_dtr(struct stdf_datalog *job)
{
	struct test_conditions said = NO_CONDITIONS;
	struct stdf_string line;

	stdf_string_from(&line, stdf_text(&job->record));
	if (strncasecmp(line.text, "cond", 4) != 0)
		return;
	conditions_from_text(&said, line.text);
	set_header(job, &said);
}

static void take_wir(struct stdf_datalog *job)
{
	struct stdf_head *head = take_head(job);

	stdf_skip(&job->record, 5);
	stdf_string_from(&head->wafer, stdf_text(&job->record));
	/* Two wafers with no name are still two. */
	if (!*head->wafer.text)
		snprintf(head->wafer.text, sizeof(head->wafer.text), "wafer%u",
			 ++job->n_unnamed_wafers);
	head->has_wafer = true;
}

static bool is_failed(unsigned int test_flags)
{
	return (test_flags & (STDF_TEST_FAILED | STDF_TEST_NO_VERDICT)) == STDF_TEST_FAILED;
}

static void take_ftr(struct stdf_datalog *job)
{
	struct stdf_site *site;

	stdf_skip(&job->record, 4);
	site = take_site(job);
	site->has_failed_test |= is_failed(stdf_unsigned(&job->record, 1, 0));
	job->log->counts.n_functional++;
}

/* RES_SCAL and the like only say how to display a result. It is always in the record's UNITS. */
static void take_description(struct stdf_record *record, struct stdf_test_fields *fields)
{
	unsigned int options;

	fields->name = stdf_text(record);
	fields->unit = (struct stdf_text){};
	if (record->next == record->end) {
		fields->n_pins = 0;
		return;
	}
	stdf_text(record);
	options = stdf_unsigned(record, 1, OPT_NO_INPUT);
	stdf_skip(record, 3 + 2 * sizeof(float));
	if (record->kind == STDF_MPR) {
		fields->has_input = !(options & OPT_NO_INPUT);
		fields->input_start = stdf_real(record);
		fields->input_step = stdf_real(record);
		fields->pins = *record;
		stdf_skip(record, 2 * fields->n_pins);
	}
	fields->unit = stdf_text(record);
	if (record->kind == STDF_MPR)
		fields->input_unit = stdf_text(record);
}

static int convert(const struct datalog *log, const struct datalog_test *test, float raw,
		   bool failed, struct test_result *result, struct message *msg)
{
	const struct heading *heading = &test->meaning.heading;
	double value;

	*result = (struct test_result){ NAN, .is_no_reading = true };
	if (!isfinite(raw))
		return 0;
	if (test->role == TEST_OTHER) {
		*result = (struct test_result){ log->options.as_found ? number_from_float(raw) :
									raw };
		return 0;
	}
	value = number_from_float(raw);
	if (heading_convert_likely(heading, &value)) {
		*result = (struct test_result){ value };
		return 0;
	}
	if (heading_is_no_reading(heading, value))
		return 0;
	value = heading_convert(heading, value);
	if (value > heading->max && !failed)
		return message_fail(
			msg, -ERANGE,
			"test %lld '%.80s' reads %g%s%.20s, which is impossible for %s; is its unit right?",
			test->number, test->name, raw, *test->unit ? " " : "", test->unit,
			heading->name);
	if (value >= heading->min && value <= heading->max)
		*result = (struct test_result){ value };
	return 0;
}

static int put_result(struct stdf_datalog *job, struct stdf_site *site, struct datalog_test *test,
		      struct test_conditions *at, float raw, bool failed, struct message *msg)
{
	size_t room = site->touchdown.room;
	struct test_result result;
	int err = convert(job->log, test, raw, failed, &result, msg);

	if (err)
		return err;
	if (test->role == TEST_CONDITION) {
		*(*test->meaning.heading.name == 'v' ?
			  &site->measured.voltage_v :
			  &site->measured.temperature_c) = result.value;
		test->is_used = true;
	}
	conditions_fill(at, &job->context);
	datalog_put(job->log, &site->touchdown, test, at, &result);
	job->n_open_cells += site->touchdown.room - room;
	if (job->n_open_cells > MAX_OPEN_CELLS)
		return message_fail(
			msg, -E2BIG,
			"the parts under test have too many results; are their PRRs missing?");
	return 0;
}

/* A PTR has one result, and an MPR any number. */
static int take_results(struct stdf_datalog *job, struct message *msg)
{
	struct stdf_record *record = &job->record, values;
	uint32_t number = stdf_unsigned(record, 4, 0);
	struct stdf_site *site = take_site(job);
	unsigned int flags = stdf_unsigned(record, 1, STDF_TEST_NOT_EXECUTED);
	bool is_useless = (stdf_unsigned(record, 1, 0) & STDF_PARM_USELESS) ||
			  (flags & STDF_TEST_USELESS);
	struct stdf_test_fields fields;
	struct stdf_test *described;
	int err;

	/* The other fields count only with these. Clearing them all would be slow. */
	fields.number = number;
	fields.n_results = 1;
	fields.n_pins = 0;
	fields.has_input = false;
	if (record->kind == STDF_MPR) {
		fields.n_pins = stdf_unsigned(record, 2, 0);
		fields.n_results = stdf_unsigned(record, 2, 0);
		stdf_skip(record, (fields.n_pins + 1) / 2);
		fields.n_results = MIN(fields.n_results,
				       (record->end - record->next) / sizeof(float));
	}
	values = *record;
	stdf_skip(record, fields.n_results * sizeof(float));
	take_description(record, &fields);
	err = stdf_tests_find(job->tests, &fields, &described, msg);
	if (!site->is_open && !(flags & STDF_TEST_NOT_EXECUTED))
		open_part(job, site);
	site->has_failed_test |= is_failed(flags);
	for (size_t i = 0; !err && i < fields.n_results; i++) {
		struct test_conditions at = site->measured;
		float raw = stdf_real(&values);
		struct datalog_test *test;

		err = stdf_tests_result(job->tests, described, &fields, i, &test, &at, msg);
		/* Outside a part, a record only describes its test. */
		if (!err && site->is_open)
			err = put_result(job, site, test, &at, is_useless ? NAN : raw,
					 is_failed(flags), msg);
	}
	return err;
}

static bool has_failed(struct stdf_datalog *job, const struct stdf_site *site, unsigned int flags,
		       unsigned int hard_bin)
{
	if (flags & STDF_PART_ABORTED)
		return true;
	if (job->log->options.pass_bins)
		return !datalog_bin_passes(job->log, hard_bin);
	if (!(flags & STDF_PART_NO_VERDICT))
		return flags & STDF_PART_FAILED;
	return site->has_failed_test || !datalog_bin_passes(job->log, hard_bin);
}

/* Packaged parts often all have the coordinates 0, 0 or -1, -1. */
static bool has_place(const struct stdf_head *head, int x, int y)
{
	return x != NO_COORDINATE && y != NO_COORDINATE &&
	       (head->has_wafer || x != y || (x != 0 && x != -1));
}

/* @record stands at the PRR's X_COORD. */
static int add_part(struct stdf_datalog *job, unsigned int head_number, unsigned int site_number,
		    struct message *msg)
{
	struct stdf_record *record = &job->record;
	struct stdf_head *head = job->heads[head_number];
	int x = (int16_t)stdf_unsigned(record, 2, (uint16_t)NO_COORDINATE);
	int y = (int16_t)stdf_unsigned(record, 2, (uint16_t)NO_COORDINATE);
	bool by_place = has_place(head, x, y);
	char x_text[8] = "", y_text[8] = "", head_text[12], site_text[12];
	char wafer[PLAIN_INTEGER_BYTES];
	struct stdf_string id, description;
	const char *fields[N_ID_FIELDS] = { job->lot.text,    job->sublot.text,
					    head->wafer.text, x_text,
					    y_text,	      id.text,
					    description.text, head_text,
					    site_text,	      basename(job->file->name) };
	const char *texts[DATALOG_MAX_ID] = { fields[ID_LOT],
					      datalog_plain_integer(fields[ID_WAFER], wafer),
					      by_place ? x_text : id.text, y_text };
	const char *key;
	size_t n_id = job->log->n_id;

	stdf_skip(record, 4);
	stdf_string_from(&id, stdf_text(record));
	stdf_string_from(&description, stdf_text(record));
	if (by_place) {
		snprintf(x_text, sizeof(x_text), "%d", x);
		snprintf(y_text, sizeof(y_text), "%d", y);
	} else if (!*id.text) {
		snprintf(id.text, sizeof(id.text), "record%zu", job->log->counts.n_part_records);
	}
	if (n_id) {
		snprintf(head_text, sizeof(head_text), "%u", head_number);
		snprintf(site_text, sizeof(site_text), "%u", site_number);
	}
	for (size_t i = 0; i < n_id; i++)
		texts[i] = fields[job->id[i]];
	key = datalog_key(job->log, texts, n_id ?: 4);
	if (!*key)
		return message_fail(msg, -EINVAL,
				    "this part has none of the fields that --id names");
	return part_store_add(job->log->parts,
			      &(struct part_label){ { key, n_id ? key : id.text, fields[ID_LOT],
						      fields[ID_WAFER], x_text, y_text } },
			      &head->sites[site_number].touchdown, msg);
}

static int take_prr(struct stdf_datalog *job, struct message *msg)
{
	struct stdf_record *record = &job->record, numbers = *record;
	unsigned int head_number = stdf_unsigned(&numbers, 1, 1),
		     site_number = stdf_unsigned(&numbers, 1, 1);
	struct stdf_site *site = take_site(job);
	unsigned int flags = stdf_unsigned(record, 1, STDF_PART_NO_VERDICT), hard_bin;
	struct test_conditions at;

	stdf_skip(record, 2);
	hard_bin = stdf_unsigned(record, 2, 1);
	stdf_skip(record, 2);
	if (!site->is_open)
		open_part(job, site);
	site->is_open = false;
	/* A part that failed before its first reading would have had it where the others did. */
	if (site->touchdown.has_reading)
		job->flow_start = site->touchdown.first;
	at = job->flow_start;
	conditions_fill(&at, &job->context);
	touchdown_verdict(&site->touchdown, &at, WHOLE_PART,
			  has_failed(job, site, flags, hard_bin));
	job->log->counts.n_part_records++;
	return add_part(job, head_number, site_number, msg);
}

static int take_record(struct stdf_datalog *job, struct message *msg)
{
	switch (job->record.kind) {
	case STDF_PTR:
	case STDF_MPR:
		return take_results(job, msg);
	case STDF_PRR:
		return take_prr(job, msg);
	case STDF_PIR:
		open_part(job, take_site(job));
		break;
	case STDF_FTR:
		take_ftr(job);
		break;
	case STDF_FAR:
		take_far(job);
		break;
	case STDF_MIR:
		take_mir(job);
		break;
	case STDF_MRR:
		job->is_ended = true;
		break;
	case STDF_WIR:
		take_wir(job);
		break;
	case STDF_DTR:
		take_dtr(job);
		break;
	case STDF_PMR:
		stdf_tests_take_pmr(job->tests, &job->record);
		break;
	case STDF_TSR:
		stdf_tests_take_tsr(job->tests, &job->record);
		break;
	default:
		/* After the MRR there may be padding. */
		job->log->counts.n_unknown_records += !job->is_ended &&
						      !stdf_is_v4(job->record.kind);
	}
	return 0;
}

static int take_records(struct stdf_datalog *job, struct message *msg)
{
	int got;

	while ((got = stdf_next(job->file, &job->record, msg)) > 0) {
		got = take_record(job, msg);
		if (got)
			return message_fail(msg, got, "%s: byte %" PRIu64 ": %s", job->file->name,
					    job->record.offset, msg->text);
	}
	return got;
}

int datalog_read_stdf(struct datalog *log, struct tester_file *file, struct message *msg)
{
	struct stdf_datalog job = { log, file };
	size_t n_before = log->counts.n_part_records;
	int err = find_id(&job, msg) ?: take_records(&job, msg);

	log->is_tidy = false;
	log->has_verdicts = true;
	log->has_start_times = true;
	job.is_ended &= !file->is_cut;
	if (!job.tests && !log->counts.cut_file)
		log->counts.cut_file = file->name;
	end_file(&job);
	if (!err && !log->options.n_more && log->counts.n_part_records == n_before)
		return message_fail(msg, -EINVAL, "%s: %s", file->name,
				    job.is_ended ? "this STDF file has no parts" :
						   "the file ends before its first whole part");
	return err;
}
