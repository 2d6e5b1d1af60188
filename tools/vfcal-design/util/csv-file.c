// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/csv-file.h"

#include <string.h>

const char *unescaped_text(const struct csv_reader *csv, int column)
{
	const char *text = csv_text(csv, column);

	return text + (text[0] == '\'' && text[1] && strchr("=+-@", text[1]));
}

int unescaped_name(struct csv_reader *csv, int column, const char **name, struct message *msg)
{
	*name = unescaped_text(csv, column);
	return **name ? 0 : csv_fail(csv, column, msg, "every row needs a name here");
}

struct table_writer *output_file_open(struct output_file *file, const struct table_column *columns,
				      size_t n)
{
	file->writer = table_open(memfile_open(&file->memfile), FORMAT_CSV, columns, n);
	return file->writer;
}

int output_file_save(struct output_file *file, const char *folder, const char *name,
		     struct message *msg)
{
	table_close(file->writer);
	return memfile_save(&file->memfile, folder, name, msg);
}
