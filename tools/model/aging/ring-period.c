// SPDX-License-Identifier: GPL-2.0-only
#include "model/aging/ring-period.h"

#include <math.h>

/* A ring that answers less often than this, against the best, is left out throughout. */
#define USUAL_SHARE 0.9

void ring_tally_add(struct ring_tally *tally, const struct layout *layout, const double *values)
{
	for (size_t ring = 0; ring < layout->n_paths; ring++)
		tally->answers[ring] += values[layout_path(ring)] > 0;
}

uint64_t ring_tally_usual(const struct ring_tally *tally, const struct layout *layout,
			  uint64_t wanted)
{
	uint64_t rings = 0;
	double most = 0;

	for (size_t ring = 0; ring < layout->n_paths; ring++)
		if (wanted >> ring & 1)
			most = fmax(most, tally->answers[ring]);
	for (size_t ring = 0; ring < layout->n_paths; ring++)
		if (tally->answers[ring] >= USUAL_SHARE * most)
			rings |= UINT64_C(1) << ring;
	return rings & wanted;
}

double ring_period_ps(const double *values, uint64_t rings)
{
	double sum = 0, n = 0;

	for (size_t ring = 0; rings; ring++, rings >>= 1) {
		if (!(rings & 1))
			continue;
		sum += log(1e6 / values[layout_path(ring)]);
		n++;
	}
	return n && isfinite(sum) ? exp(sum / n) : NAN;
}
