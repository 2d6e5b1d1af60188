// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/liberty/lut.h"

static double locate(const double *axis, size_t n, double x, size_t *low)
{
	size_t i = 0;

	while (i + 2 < n && x > axis[i + 1])
		i++;
	*low = i;
	return n == 1 ? 0 : (x - axis[i]) / (axis[i + 1] - axis[i]);
}

double lut_at(const struct lut *table, double slew_ps, double load_ff)
{
	size_t i, j, right, down;
	const double *v;
	double x, y;

	if (!table)
		return 0;
	x = locate(table->axis[0], table->n[0], slew_ps, &i);
	y = locate(table->axis[1], table->n[1], load_ff, &j);
	v = table->values + i * table->n[1] + j;
	right = table->n[1] > 1;
	down = table->n[0] > 1 ? table->n[1] : 0;
	return (1 - x) * (v[0] + y * (v[right] - v[0])) +
	       x * (v[down] + y * (v[down + right] - v[down]));
}
