// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/ring-period.h"

#include <math.h>

#include "base/util.h"

/* A ring that answers less often than this, against the best, is left out throughout. */
#define USUAL_SHARE 0.9

struct drift_reading *ring_periods(const struct record *records, size_t n,
				   const struct layout *layout)
{
	struct drift_reading *readings = xcalloc(n + 1, sizeof(*readings));
	double answers[MAX_PATH_RINGS] = {}, most = 0;

	for (size_t ring = 0; ring < layout->n_paths; ring++) {
		for (size_t i = 0; i < n; i++)
			answers[ring] += records[i].values[layout_path(ring)] > 0;
		most = fmax(most, answers[ring]);
	}
	for (size_t i = 0; i < n; i++) {
		const struct record *record = &records[i];
		double sum = 0, n_rings = 0;

		for (size_t ring = 0; ring < layout->n_paths; ring++) {
			if (answers[ring] < USUAL_SHARE * most)
				continue;
			sum += log(1e6 / record->values[layout_path(ring)]);
			n_rings++;
		}
		readings[i] = (struct drift_reading){ record->watched_s, record->voltage_v,
						      record->temperature_c,
						      n_rings ? exp(sum / n_rings) : NAN };
	}
	return readings;
}
