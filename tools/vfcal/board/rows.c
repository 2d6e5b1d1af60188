// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal/board/rows.h"

#include <math.h>

void rows_open(struct rows *rows, FILE *out, enum format format, const struct link *link,
	       enum rows_kind kind)
{
	bool self_test = false, block = false;
	size_t n = 0;

	*rows = (struct rows){};
	for (size_t i = 0; i < link_count(link); i++) {
		const struct domain *domain = &link_snapshot(link, i)->domain;
		const struct layout *own = &domain->layout;

		self_test |= domain_has_self_test(domain);
		block |= domain->monitor == MONITOR_BLOCK;
		for (size_t value = VALUE_FIRST_RING; value < layout_size(own); value++)
			layout_add(&rows->layout, layout_name(own, value).text);
	}
	rows->first_value = kind == ROWS_OF_LOT ? VALUE_FMAX :
			    self_test		? VALUE_DELAY :
						  VALUE_FIRST_RING;
	rows->columns[n++] = (struct report_column){ "chip", REPORT_TEXT };
	if (kind == ROWS_OF_LOG)
		rows->columns[n++] = (struct report_column){ "time", REPORT_TEXT };
	rows->columns[n++] = (struct report_column){ "voltage_v", 5 };
	rows->columns[n++] = (struct report_column){ "temperature_c", 2 };
	for (size_t value = rows->first_value; value < layout_size(&rows->layout); value++) {
		rows->names[value] = layout_name(&rows->layout, value);
		/* Another's ring may be of any speed, and has been rounded already. */
		rows->columns[n++] = (struct report_column){ rows->names[value].text,
							     block ? 3 : REPORT_EXACT };
	}
	rows->report = report_open(out, format, rows->columns, n);
}

void rows_put(struct rows *rows, const struct layout *own, double voltage_v, double temperature_c,
	      const double *values)
{
	struct report *report = rows->report;

	report_number(report, voltage_v);
	report_number(report, temperature_c);
	for (size_t value = rows->first_value; value < VALUE_FIRST_RING; value++)
		report_number(report, values[value]);
	for (size_t i = 0; i < rows->layout.n_paths; i++)
		report_number(report, i < own->n_paths ? values[layout_path(i)] : NAN);
	/* Past a domain's last ring its values are NAN. */
	for (size_t i = 0; i < rows->layout.n_sensors * RINGS_PER_SENSOR; i++)
		report_number(report, values[layout_tv(own, 0, i)]);
}
