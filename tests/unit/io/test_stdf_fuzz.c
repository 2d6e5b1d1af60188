// SPDX-License-Identifier: GPL-2.0-only
/*
 * Damage a small STDF file in seeded ways, and read each result to its end. The sanitizers judge
 * the reader's memory. VFCAL_FUZZ_ROUNDS sets a longer run.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/rng.h"
#include "base/util.h"
#include "io/chip-reader.h"
#include "tests/support/unit.h"

#define ROUNDS 600
#define MAX_BODY 256

struct fuzzed_record {
	unsigned char type, subtype;
	size_t length;
	char body[MAX_BODY];
};

#define RECORD(type, subtype, body)                   \
	{                                             \
		type, subtype, sizeof(body) - 1, body \
	}
#define MHZ_800 "\0\0\x48\x44"
#define ONE "\0\0\x80\x3f"
/* No alarm, OPT_FLAG, three scales and two limits. */
#define LIMITS "\0\0\0\0\0" ONE MHZ_800

/* Little-endian, with one of each kind of record that the reader looks into. */
static const struct fuzzed_record sample[] = {
	RECORD(0, 10, "\2\4"),
	RECORD(1, 10, "\0\0\0\0\0\0\0\x60\1P  \x10\0 \1L\0\0\0\0\0\1S\0\0\0\0\00385C"),
	RECORD(1, 60, "\7\0\0\0\1c\0\3RO3"),
	RECORD(2, 10, "\1\xff\0\0\0\0\1W"),
	RECORD(5, 10, "\1\1"),
	RECORD(5, 10, "\1\2"),
	RECORD(50, 30, "\26COND: VDD=0.9, TEMP=25"),
	RECORD(15, 10, "\1\0\0\0\1\1\0\0" MHZ_800 "\16FMAX_0p9V_-40C" LIMITS "\3MHz"),
	RECORD(15, 10, "\1\0\0\0\1\2\x80\0" MHZ_800),
	RECORD(15, 10, "\2\0\0\0\1\2\0\0" ONE "\15VMIN_1GHZ_25C" LIMITS "\1V"),
	RECORD(15, 10, "\5\0\0\0\1\2\0\0" ONE "\0" LIMITS "\2\265A"),
	RECORD(15, 15,
	       "\3\0\0\0\1\1\0\0\2\0\2\0\0" MHZ_800 MHZ_800 "\5RO_1V" LIMITS
	       "\0\0\0\0\0\0\0\0\7\0\10\0\3MHz\0"),
	RECORD(15, 15,
	       "\4\0\0\0\1\1\0\0\0\0\2\0" MHZ_800 MHZ_800 "\4FMAX" LIMITS ONE ONE "\3MHz\1V"),
	RECORD(15, 20, "\6\0\0\0\1\1\x80"),
	RECORD(5, 20, "\1\1\0\0\0\1\0\1\0\1\0\2\0\0\0\0\0\1A\1a"),
	RECORD(5, 20, "\1\2\10\0\0\5\0\5\0\2\0\2\0\0\0\0\0\1B"),
	RECORD(15, 10, "\1\0\0\0\1\1\0\0" MHZ_800),
	RECORD(5, 20, "\1\1\2\0\0\1\0\1\0\2\0\2\0\0\0\0\0\1C"),
	RECORD(10, 30, "\xff\0P\5\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\3IDD"),
	RECORD(1, 20, "\0\0\0\0"),
};

static size_t below(struct rng *rng, size_t n)
{
	return rng_next(rng) % n;
}

/* Most damage keeps the records' lengths true, or the reader would see little after it. */
static void damage(struct rng *rng, struct fuzzed_record *records)
{
	static const char bytes[] = "\0\1\2\x7f\x80\xff_-.0VC";
	struct fuzzed_record *record = &records[1 + below(rng, ARRAY_SIZE(sample) - 1)];
	size_t way = below(rng, 8), at = below(rng, record->length + 1) % MAX_BODY;

	if (way == 0)
		record->length = at;
	else if (way == 1)
		record->length = below(rng, MAX_BODY);
	else if (way == 2)
		*record = records[below(rng, ARRAY_SIZE(sample))];
	else if (way == 3)
		record->subtype = 10 + 5 * below(rng, 3);
	else
		record->body[at] = (char)(way < 6 ? bytes[below(rng, sizeof(bytes))] :
						    (char)below(rng, 256));
}

static void write_file(int fd, struct rng *rng, size_t n_faults)
{
	struct fuzzed_record records[ARRAY_SIZE(sample)];
	unsigned char data[sizeof(sample)];
	size_t n = 0;

	memcpy(records, sample, sizeof(sample));
	for (size_t i = 0; i < n_faults; i++)
		damage(rng, records);
	for (const struct fuzzed_record *r = records; r < records + ARRAY_SIZE(records); r++) {
		memcpy(data + n, (unsigned char[]){ r->length, 0, r->type, r->subtype }, 4);
		memcpy(data + n + 4, r->body, r->length);
		n += 4 + r->length;
	}
	if (n_faults && !below(rng, 8))
		data[below(rng, n)] = below(rng, 256);
	if (n_faults && !below(rng, 8))
		n = below(rng, n);
	assert_int_equal(ftruncate(fd, 0), 0);
	assert_int_equal(pwrite(fd, data, n, 0), n);
}

static void check_line(const char *line)
{
	assert_null(strchr(line, '\n'));
}

/* The number of chips, or an error. Whatever was read must be possible. */
static int read_file(int fd, const struct chip_reader_options *options)
{
	struct chip_reader *reader;
	struct message msg = {};
	struct chip_rows chip;
	int err, n_chips = 0;
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	err = chip_reader_open(&reader, path, (const char *const[]){ NULL }, options, &msg);
	while (!err && chip_reader_next(reader, &chip, &msg) > 0) {
		n_chips++;
		for (size_t i = 0; i < chip.n; i++) {
			const struct reading *row = chip.rows[i];

			assert_false(row->voltage_v < 0.05 || row->voltage_v > 10);
			assert_false(row->values[VALUE_FMAX] <= 0 || row->values[VALUE_FMAX] > 1e5);
			assert_true(options->as_found || options->is_log ||
				    isfinite(row->voltage_v + row->temperature_c));
		}
	}
	chip_reader_close(reader);
	assert_true(!err || strstr(msg.text, path));
	return err ?: n_chips;
}

static void damaged_files_are_read_or_refused(void **state)
{
	long n_rounds = strtol(getenv("VFCAL_FUZZ_ROUNDS") ?: "0", NULL, 10) ?: ROUNDS, n_read = 0;
	int fd = memfd_create("stdf", 0);
	struct rng rng = { 1 };

	write_file(fd, &rng, 0);
	assert_int_equal(read_file(fd, &(struct chip_reader_options){}), 2);
	for (long round = 0; round < n_rounds; round++) {
		struct chip_reader_options options = {
			.retest = round % 4,
			.others = round % 3,
			.is_log = round % 5 == 0,
			.as_found = round % 7 < 3,
			.warn = check_line,
		};

		write_file(fd, &rng, 1 + round % 11);
		n_read += read_file(fd, &options) > 0;
	}
	/* A fuzzer whose files are all refused at the door tests nothing. */
	assert_in_range(n_read, n_rounds / 3, n_rounds - 1);
	close(fd);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(damaged_files_are_read_or_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
