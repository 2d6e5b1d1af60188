// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/board/rows.h"

#include <math.h>

void rows_open(struct rows *rows, FILE *out, enum format format, const struct session *session,
	       enum rows_kind kind)
{
	bool self_test = false, block = false;
	size_t n = 0;

	*rows = (struct rows){};
	for (size_t i = 0; i < session_count(session); i++) {
		const struct domain *domain = &session_snapshot(session, i)->domain;
		const struct layout *own = &domain->layout;

		self_test |= domain_has_self_test(domain);
		block |= domain->monitor == MONITOR_BLOCK;
		for (size_t value = VALUE_FIRST_RING; value < layout_size(own); value++)
			layout_add(&rows->layout, layout_name(own, value).text);
	}
	rows->first_value = kind == ROWS_OF_LOT ? VALUE_FMAX :
			    self_test		? VALUE_DELAY :
						  VALUE_FIRST_RING;
	rows->columns[n++] = (struct table_column){ "chip", COLUMN_TEXT };
	if (kind == ROWS_OF_LOG) {
		rows->columns[n++] = (struct table_column){ "time", COLUMN_TEXT };
		rows->columns[n++] = (struct table_column){ "powered_s", 0 };
	}
	rows->columns[n++] = (struct table_column){ "voltage_v", 5 };
	rows->columns[n++] = (struct table_column){ "temperature_c", 2 };
	for (size_t value = rows->first_value; value < layout_size(&rows->layout); value++) {
		rows->names[value] = layout_name(&rows->layout, value);
		/* Another's ring may be of any speed, and has been rounded already. */
		rows->columns[n++] = (struct table_column){ rows->names[value].text,
							    block ? 3 : COLUMN_EXACT };
	}
	rows->writer = table_open(out, format, rows->columns, n);
}

void rows_put(struct rows *rows, const struct layout *own, double voltage_v, double temperature_c,
	      const double *values)
{
	struct table_writer *writer = rows->writer;

	table_put_number(writer, voltage_v);
	table_put_number(writer, temperature_c);
	for (size_t value = rows->first_value; value < VALUE_FIRST_RING; value++)
		table_put_number(writer, values[value]);
	for (size_t i = 0; i < rows->layout.n_paths; i++)
		table_put_number(writer, i < own->n_paths ? values[layout_path(i)] : NAN);
	/* Past a domain's last ring its values are NAN. */
	for (size_t i = 0; i < rows->layout.n_sensors * RINGS_PER_SENSOR; i++)
		table_put_number(writer, values[layout_tv(own, 0, i)]);
}
