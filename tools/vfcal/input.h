/* SPDX-License-Identifier: GPL-2.0-only */
/* What the commands on tester files share: opening the file and its profile, and their options. */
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

enum field_kind { FIELD_ALONE, FIELD_WITH_PROFILE, FIELD_LOG };

struct field {
	const struct cli *cli;
	struct profile profile;
	struct chips *chips;
	size_t n_done, n_flagged[N_FLAGS];
};

int field_sheet_options(const struct cli *cli, struct sheet_options *options, struct diag *diag);
int field_chips_options(const struct cli *cli, struct chips_options *options, struct diag *diag);

/* Refuse a command line that would write over one of its own files. */
int field_check_outputs(const struct cli *cli, struct diag *diag);

/* Open the first operand. Each row gets room for @n_results numbers after its values. */
int field_open(struct field *field, const struct cli *cli, enum field_kind kind, size_t n_results,
	       struct diag *diag);
/* As chips_next(), showing progress. */
int field_next(struct field *field, struct chip_rows *chip, struct diag *diag);
/* Count a chip's table under its flag, and return that. */
enum flag field_count(struct field *field, const struct fmax_table *table);

/*
 * Unless @err is set, say how many chips were flagged and save @plot, if there is one. Frees both,
 * and returns the first error.
 */
int field_close(struct field *field, struct plot *plot, int err, struct diag *diag);

/* One line on standard error, about something that does not stop the command. */
void field_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
