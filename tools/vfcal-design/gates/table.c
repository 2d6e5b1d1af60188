// SPDX-License-Identifier: GPL-2.0
#include "vfcal-design/gates/table.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/util.h"

int table_read(const char *path, const char *const *names, table_row_fn *take, void *context,
	       struct diag *diag)
{
	int columns[TABLE_MAX_COLUMNS], err;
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

int table_name(struct sheet *sheet, int column, const char **name, struct diag *diag)
{
	*name = sheet_text(sheet, column);
	return **name ? 0 : sheet_fail(sheet, column, diag, "every row needs a name here");
}

struct report *table_open(struct table *table, const struct report_column *columns, size_t n)
{
	table->out = open_memstream(&table->text, &table->length);
	if (!table->out)
		abort();
	table->report = report_open(table->out, FORMAT_CSV, columns, n);
	return table->report;
}

int table_save(struct table *table, const char *path, struct diag *diag)
{
	int err;

	report_close(table->report);
	err = fclose(table->out) ? diag_errno(diag, path) : file_replace(path, table->text, diag);
	free(table->text);
	return err;
}

int table_save_in(struct table *table, const char *folder, const char *name, struct diag *diag)
{
	char *path = xasprintf("%s/%s", folder, name);
	int err = table_save(table, path, diag);

	free(path);
	return err;
}
