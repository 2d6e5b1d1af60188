// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/util/csv-file.h"

#include <string.h>

int csv_for_each_row(const char *path, const char *const *names, csv_row_fn *take, void *context,
		     struct diag *diag)
{
	int columns[CSV_MAX_NAMED_COLUMNS], err;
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

const char *csv_cell_text(const struct sheet *sheet, int column)
{
	const char *text = sheet_text(sheet, column);

	return text + (text[0] == '\'' && text[1] && strchr("=+-@", text[1]));
}

int csv_cell_name(struct sheet *sheet, int column, const char **name, struct diag *diag)
{
	*name = csv_cell_text(sheet, column);
	return **name ? 0 : sheet_fail(sheet, column, diag, "every row needs a name here");
}

struct report *csv_output_open(struct csv_output *csv, const struct report_column *columns,
			       size_t n)
{
	csv->report = report_open(draft_open(&csv->draft), FORMAT_CSV, columns, n);
	return csv->report;
}

int csv_output_save(struct csv_output *csv, const char *folder, const char *name, struct diag *diag)
{
	report_close(csv->report);
	return draft_save(&csv->draft, folder, name, diag);
}
