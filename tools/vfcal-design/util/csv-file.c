// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/csv-file.h"

#include <string.h>

int csv_read(const char *path, const char *const *names, csv_row_fn *take, void *context,
	     struct diag *diag)
{
	int columns[CSV_MAX_COLUMNS], err;
	struct sheet *sheet;
	size_t n_rows = 0;

	err = sheet_open(&sheet, path, names, diag);
	if (err)
		return err;
	for (size_t i = 0; names[i]; i++)
		columns[i] = sheet_find(sheet, names[i]);
	while ((err = sheet_next(sheet, diag)) > 0 && !(err = take(context, sheet, columns, diag)))
		n_rows++;
	if (!err && !n_rows)
		err = sheet_fail(sheet, -1, diag, "no rows follow the header");
	sheet_close(sheet);
	return err;
}

const char *unescaped_text(const struct sheet *sheet, int column)
{
	const char *text = sheet_text(sheet, column);

	return text + (text[0] == '\'' && text[1] && strchr("=+-@", text[1]));
}

int unescaped_name(struct sheet *sheet, int column, const char **name, struct diag *diag)
{
	*name = unescaped_text(sheet, column);
	return **name ? 0 : sheet_fail(sheet, column, diag, "every row needs a name here");
}

struct report *output_file_open(struct output_file *file, const struct report_column *columns,
				size_t n)
{
	file->report = report_open(draft_open(&file->draft), FORMAT_CSV, columns, n);
	return file->report;
}

int output_file_save(struct output_file *file, const char *folder, const char *name,
		     struct diag *diag)
{
	report_close(file->report);
	return draft_save(&file->draft, folder, name, diag);
}
