/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The commands on tester files share these options, and this code to open a file and its profile.
 */
#ifndef VFCAL_VFCAL_INPUT_H
#define VFCAL_VFCAL_INPUT_H

#include "cli/options.h"
#include "io/chip-reader.h"
#include "io/plot.h"
#include "model/fmax/tester-table.h"
#include "vfcal/flag.h"

#define PROFILE_OPTION(needed)                                                       \
	{                                                                            \
		.name = "profile", .kind = CLI_TEXT, .value = "PROFILE",             \
		.help = "what 'vfcal fit' learnt from the lot", .required = (needed) \
	}
/* How to read a tester's files. */
#define INPUT_OPTIONS MAP_OPTION, TESTS_OPTION, TEST_VOLTAGE_OPTION, TEST_HEAT_OPTION, ID_OPTION
#define MAP_OPTION                                                        \
	{                                                                 \
		"map", CLI_REPEATED, "OURS=YOURS",                        \
			"rename a column or test, as in voltage_mv=VCORE" \
	}
#define TESTS_OPTION                                                                             \
	{                                                                                        \
		"tests", CLI_TEXT, "FILE", "a table of your tests' names, and what they measure" \
	}
#define TEST_VOLTAGE_OPTION                                                               \
	{                                                                                 \
		"test-voltage", CLI_NUMBER, "V", "of the tests that state none", 0.05, 10 \
	}
#define TEST_HEAT_OPTION                                                                       \
	{                                                                                      \
		"test-temperature", CLI_NUMBER, "C", "of the tests that state none", -273, 250 \
	}
#define ID_OPTION                                                                        \
	{                                                                                \
		"id", CLI_TEXT, "COLUMNS", "what identifies a chip, as in lot,wafer,x,y" \
	}

/* A log has no retests, and its chips are not sorted. */
#define PART_OPTIONS RETEST_OPTION, FAILED_OPTION, PASS_BINS_OPTION
#define RETEST_OPTION                                                            \
	{                                                                        \
		"retest", CLI_CHOICE, "last|first|worst|refuse",                 \
			"which result of a retested chip stands (default: last)" \
	}
#define FAILED_OPTION                                                                       \
	{                                                                                   \
		"failed", CLI_CHOICE, "reject|keep",                                        \
			"what becomes of chips that failed on the tester (default: reject)" \
	}
#define PASS_BINS_OPTION                                                    \
	{                                                                   \
		"pass-bins", CLI_TEXT, "N,N", "the tester's bins that pass" \
	}

#define PLOT_OPTION                                                                                \
	{                                                                                          \
		.name = "plot", .kind = CLI_TEXT, .value = "FILE.svg", .help = "also draw a chart" \
	}

enum input_kind { INPUT_ALONE, INPUT_FMAX_ALONE, INPUT_WITH_PROFILE };

struct input {
	const struct cli *cli;
	struct profile profile;
	struct chip_reader *chips;
	size_t n_done, n_flagged[N_FLAGS];
};

/* Add what the user has said to @options, but not the operands. */
int input_reader_options(const struct cli *cli, struct chip_reader_options *options,
			 struct message *msg);
/* Read the operands after the first too. */
void input_more_files(const struct cli *cli, struct chip_reader_options *options);

/* Refuse a command line that would write over one of its own files. */
int input_check_outputs(const struct cli *cli, struct message *msg);

/* Open the operands. Each row gets room for @n_results numbers after its values. */
int input_open(struct input *input, const struct cli *cli, enum input_kind kind, size_t n_results,
	       struct message *msg);
/* As chip_reader_next(), showing progress. */
int input_next(struct input *input, struct chip_rows *chip, struct message *msg);
/*
 * Estimate a chip's table, which holds until the next chip, and count the chip under the flag that
 * is returned. A chip that failed on the tester has no safe values.
 */
enum flag input_estimate(struct input *input, struct tester *tester, const struct chip_rows *chip,
			 struct fmax_table *table);

/*
 * Unless @err is set, say how many chips were flagged and save @plot, if there is one. Frees both,
 * and returns the first error.
 */
int input_close(struct input *input, struct plot *plot, int err, struct message *msg);

/* One line on standard error, about something that does not stop the command. */
void input_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
