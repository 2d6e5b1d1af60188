/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * These helpers read back the names that our tables write, and write a CSV file so that it replaces
 * the old one only when it is complete.
 */
#ifndef VFCAL_DESIGN_UTIL_CSV_FILE_H
#define VFCAL_DESIGN_UTIL_CSV_FILE_H

#include "base/memfile.h"
#include "io/csv-reader.h"
#include "io/table-writer.h"

/* A cell, without the quote that our reports put before what looks like a formula. */
const char *unescaped_text(const struct csv_reader *csv, int column);
/* The same, but it must not be empty. */
int unescaped_name(struct csv_reader *csv, int column, const char **name, struct message *msg);

/* A file that is built in memory, and replaces the old one only when it is whole. */
struct output_file {
	struct table_writer *writer;
	struct memfile memfile;
};

struct table_writer *output_file_open(struct output_file *file, const struct table_column *columns,
				      size_t n);
/* @folder may be NULL. */
int output_file_save(struct output_file *file, const char *folder, const char *name,
		     struct message *msg);

#endif
