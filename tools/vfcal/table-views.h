/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * 'vfcal table' prints a chip's table as entries, as Vmin for given frequencies, or as an
 * alpha-power law.
 */
#ifndef VFCAL_VFCAL_TABLE_VIEWS_H
#define VFCAL_VFCAL_TABLE_VIEWS_H

#include "cli/options.h"
#include "model/fmax/alpha-power.h"
#include "model/fmax/fmax-table.h"
#include "vfcal/flag.h"

struct table_chip {
	const char *name;
	enum flag flag;
	const struct fmax_table *table;
};

/* What is printed for a point. */
enum { ENTRY_FMAX, ENTRY_SAFE, ENTRY_PER_V, ENTRY_PER_C, ENTRY_PER_V_C, ENTRY_SIZE };

struct table_writer *entries_open(const struct cli *cli);
void entry_find(double entry[ENTRY_SIZE], const struct fmax_table *table, double voltage_v,
		double temperature_c, bool slopes);
/* The chip, the point, and Fmax. */
void entry_start(struct table_writer *writer, const char *chip, double voltage_v,
		 double temperature_c, double fmax_mhz);
/* The rest. */
void entry_finish(struct table_writer *writer, const double entry[ENTRY_SIZE], enum flag flag,
		  bool slopes);

/* Entries at each --voltage and --temperature. Without one of the two, at those of the lot. */
void entries_print(struct table_writer *writer, const struct cli *cli,
		   const struct table_chip *chip);

/* The voltage for each --frequency, at each --temperature or else at those of the lot. */
struct table_writer *voltages_open(const struct cli *cli);
void voltages_print(struct table_writer *writer, const struct cli *cli,
		    const struct table_chip *chip);

/* The alpha-power law through @points, and its nominal sensitivities. False if none fits. */
struct table_writer *law_open(const struct cli *cli);
bool law_print(struct table_writer *writer, const char *chip, const struct fmax_point *points,
	       size_t n, bool is_measured, double nominal_v, double nominal_c);

#endif
