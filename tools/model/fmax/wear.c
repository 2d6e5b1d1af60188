// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/wear.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

#include "model/math/vector.h"

/* Wear looks like much the same loss of voltage at each point of a sweep. */
#define SHAPE_V 0.015
#define SHAPE_SHARE 0.5
#define SHAPE_SIGMAS 6
/* How much younger a sound witness can look, from errors in conditions and model. */
#define YOUNGER_V 0.006
#define YOUNGER_SHARE 0.1
#define YOUNGER_SIGMAS 2.5
#define MEMORY_GAIN 0.25

struct testimony {
	double wear_v, sd_v;
	bool consistent;
};

static struct testimony hear(const struct evidence *evidence, const struct regression *when_new,
			     size_t witness)
{
	double wear_v[SWEEP_MAX_POINTS], sd_v[SWEEP_MAX_POINTS], weights = 0;
	struct testimony said = { .consistent = true };

	for (size_t i = 0; i < evidence->n_points; i++) {
		const struct evidence_point *point = &evidence->points[i];
		struct estimate fresh = evidence_predict(evidence, when_new,
							 evidence_value(evidence, witness),
							 &point->at);
		double per_v = point->slopes[witness].per_v, weight;

		wear_v[i] = (fresh.value - point->logs[witness]) / per_v;
		sd_v[i] = fresh.sd / per_v;
		weight = 1 / (sd_v[i] * sd_v[i]);
		said.wear_v += weight * wear_v[i];
		/* The points' errors go together, so they do not average out. */
		said.sd_v += weight * sd_v[i];
		weights += weight;
	}
	said.wear_v /= weights;
	said.sd_v /= weights;
	for (size_t i = 0; i < evidence->n_points; i++)
		said.consistent &= fabs(wear_v[i] - said.wear_v) <
				   SHAPE_V + SHAPE_SHARE * fabs(said.wear_v) +
					   SHAPE_SIGMAS * sd_v[i];
	return said;
}

/* A ring that ignores the rail gains far less over the sweep than the lot's do. */
static bool follows_rail(const struct evidence *evidence, size_t witness)
{
	const struct evidence_point *first = evidence->points;
	const struct evidence_point *last = first + evidence->n_points - 1;
	double span_v = last->voltage_v - first->voltage_v;

	return span_v < SHAPE_V || last->logs[witness] - first->logs[witness] >
					   0.3 * span_v * last->slopes[witness].per_v;
}

static int judge(const struct evidence *evidence, size_t witness, struct testimony said,
		 double least_v, struct diag *diag)
{
	char name[32] = "the self-test";

	if (witness < evidence->n_rings)
		snprintf(name, sizeof(name), "path ring %u", (unsigned int)witness);
	if (!said.consistent || !follows_rail(evidence, witness))
		return diag_fail(diag, -EIO, "%s is stuck: it does not follow the voltage", name);
	if (said.wear_v < least_v * (1 - YOUNGER_SHARE) - YOUNGER_V - YOUNGER_SIGMAS * said.sd_v)
		return diag_fail(diag, -EIO, "%s reads fast, by the worth of %.0f mV", name,
				 1e3 * (least_v - said.wear_v));
	return 0;
}

int witness_hear(struct wear *wear, const struct evidence *evidence, const struct wear *remembered,
		 struct diag *diag)
{
	struct regression when_new;
	int err = 0;

	evidence_regress_new(evidence, &when_new);
	wear->n_witnesses = evidence->n_witnesses;
	for (size_t i = 0; !err && i < wear->n_witnesses; i++) {
		struct testimony said = hear(evidence, &when_new, i);
		double least_v = i < remembered->n_witnesses ? fmax(0, remembered->witness_v[i]) :
							       0;

		wear->witness_v[i] = said.wear_v;
		err = judge(evidence, i, said, least_v, diag);
	}
	regression_free(&when_new);
	return err;
}

void witness_remember(struct wear *remembered, const struct wear *wear)
{
	if (remembered->n_witnesses != wear->n_witnesses)
		*remembered = *wear;
	for (size_t i = 0; i < wear->n_witnesses; i++)
		remembered->witness_v[i] += MEMORY_GAIN *
					    (wear->witness_v[i] - remembered->witness_v[i]);
}

double wear_mean_v(const struct wear *wear)
{
	return wear->n_witnesses ? fmax(0, vector_mean(wear->witness_v, wear->n_witnesses)) : 0;
}
