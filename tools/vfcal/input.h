/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The commands on tester files share these options, and this code to open a file and its profile.
 */
#ifndef VFCAL_VFCAL_INPUT_H
#define VFCAL_VFCAL_INPUT_H

#include "cli/options.h"
#include "io/chip-reader.h"
#include "io/plot.h"
#include "model/fmax/fmax-table.h"
#include "vfcal/flag.h"

#define PROFILE_OPTION(needed)                                                       \
	{                                                                            \
		.name = "profile", .kind = CLI_TEXT, .value = "PROFILE",             \
		.help = "what 'vfcal fit' learnt from the lot", .required = (needed) \
	}
#define MAP_OPTION                                                                 \
	{                                                                          \
		.name = "map", .kind = CLI_REPEATED, .value = "OURS=YOURS",        \
		.help = "read a column under another name, as in voltage_mv=VCORE" \
	}
#define PLOT_OPTION                                                                                \
	{                                                                                          \
		.name = "plot", .kind = CLI_TEXT, .value = "FILE.svg", .help = "also draw a chart" \
	}

enum input_kind { INPUT_ALONE, INPUT_WITH_PROFILE, INPUT_LOG };

struct input {
	const struct cli *cli;
	struct profile profile;
	struct chip_reader *chips;
	size_t n_done, n_flagged[N_FLAGS];
};

int input_csv_options(const struct cli *cli, struct csv_options *options, struct message *msg);
int input_reader_options(const struct cli *cli, struct chip_reader_options *options,
			 struct message *msg);

/* Refuse a command line that would write over one of its own files. */
int input_check_outputs(const struct cli *cli, struct message *msg);

/* Open the first operand. Each row gets room for @n_results numbers after its values. */
int input_open(struct input *input, const struct cli *cli, enum input_kind kind, size_t n_results,
	       struct message *msg);
/* As chip_reader_next(), showing progress. */
int input_next(struct input *input, struct chip_rows *chip, struct message *msg);
/* Count a chip's table under its flag, and return that. */
enum flag input_count(struct input *input, const struct fmax_table *table);

/*
 * Unless @err is set, say how many chips were flagged and save @plot, if there is one. Frees both,
 * and returns the first error.
 */
int input_close(struct input *input, struct plot *plot, int err, struct message *msg);

/* One line on standard error, about something that does not stop the command. */
void input_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
