// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/wear.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

/* Wear looks like much the same loss of voltage at each point of a sweep. */
#define SHAPE_V 0.015
#define SHAPE_SHARE 0.5
#define SHAPE_SIGMAS 6
/* How much younger a working instrument can look, from errors in conditions and model. */
#define YOUNGER_V 0.006
#define YOUNGER_SHARE 0.1
#define YOUNGER_SIGMAS 2.5
#define MEMORY_GAIN 0.25
/* Belief in an instrument falls to nothing between these shares of the worst one's wear. */
#define BELIEVED_SHARE 0.65
#define DISBELIEVED_SHARE 0.45
/* Instruments of a new chip differ by this much. */
#define AGREEMENT_V 0.006
/* Noise of this many times its gap from the worst takes an instrument out of the regression. */
#define DISTRUST 4

struct instrument_wear {
	double wear_v, sd_v;
	bool consistent;
};

static struct instrument_wear estimate_instrument(const struct sweep_fit *fit,
						  const struct regression *when_new,
						  size_t instrument)
{
	double wear_v[SWEEP_MAX_POINTS], sd_v[SWEEP_MAX_POINTS], weights = 0;
	struct instrument_wear found = { .consistent = true };

	for (size_t i = 0; i < fit->n_points; i++) {
		const struct sweep_fit_point *point = &fit->points[i];
		struct prediction fresh = sweep_fit_predict(fit, when_new,
							    sweep_fit_value(fit, instrument),
							    &point->at);
		double per_v = point->slopes[instrument].per_v, weight;

		wear_v[i] = (fresh.value - point->logs[instrument]) / per_v;
		sd_v[i] = hypot(fresh.sd / per_v, point->doubt_v + fit->fuses.doubt_v);
		weight = 1 / (sd_v[i] * sd_v[i]);
		found.wear_v += weight * wear_v[i];
		/* The points' errors go together, so they do not average out. */
		found.sd_v += weight * sd_v[i];
		weights += weight;
	}
	found.wear_v /= weights;
	found.sd_v /= weights;
	for (size_t i = 0; i < fit->n_points; i++)
		found.consistent &= fabs(wear_v[i] - found.wear_v) <
				    SHAPE_V + SHAPE_SHARE * fabs(found.wear_v) +
					    SHAPE_SIGMAS * sd_v[i];
	return found;
}

/* A ring that ignores the rail gains far less over the sweep than the lot's do. */
static bool follows_rail(const struct sweep_fit *fit, size_t instrument)
{
	const struct sweep_fit_point *first = fit->points;
	const struct sweep_fit_point *last = first + fit->n_points - 1;
	double span_v = last->voltage_v - first->voltage_v;

	return span_v < SHAPE_V ||
	       last->logs[instrument] - first->logs[instrument] >
		       STUCK_GAIN_SHARE * span_v * last->slopes[instrument].per_v;
}

static struct value_name instrument_name(size_t instrument, size_t n_rings)
{
	struct value_name name = { "the self-test" };

	if (instrument < n_rings)
		snprintf(name.text, sizeof(name.text), "path ring %u", (unsigned int)instrument);
	return name;
}

static int check_instrument(const struct sweep_fit *fit, size_t instrument,
			    struct instrument_wear found, double least_v, struct message *msg)
{
	struct value_name name = instrument_name(instrument, fit->n_rings);

	if (!found.consistent || !follows_rail(fit, instrument))
		return message_fail(msg, -EIO, "%s is stuck: it does not follow the voltage",
				    name.text);
	if (found.wear_v < least_v * (1 - YOUNGER_SHARE) - YOUNGER_V - YOUNGER_SIGMAS * found.sd_v)
		return message_fail(msg, -EIO, "%s reads fast, by the worth of %.0f mV", name.text,
				    1e3 * (least_v - found.wear_v));
	return 0;
}

int wear_estimate(struct wear *wear, const struct sweep_fit *fit, const struct wear *remembered,
		  struct message *msg)
{
	struct regression when_new;
	int err = 0;

	sweep_fit_regress_new(fit, &when_new);
	wear->n_instruments = fit->n_instruments;
	for (size_t i = 0; !err && i < wear->n_instruments; i++) {
		struct instrument_wear found = estimate_instrument(fit, &when_new, i);
		double least_v = i < remembered->n_instruments ?
					 fmax(0, remembered->instrument_v[i]) :
					 0;

		wear->instrument_v[i] = found.wear_v;
		err = check_instrument(fit, i, found, least_v, msg);
	}
	regression_free(&when_new);
	return err;
}

void wear_remember(struct wear *remembered, const struct wear *wear)
{
	if (remembered->n_instruments != wear->n_instruments)
		*remembered = *wear;
	for (size_t i = 0; i < wear->n_instruments; i++)
		remembered->instrument_v[i] +=
			MEMORY_GAIN * (wear->instrument_v[i] - remembered->instrument_v[i]);
}

/* The most worn instrument if @sign is 1, and the least worn if it is -1. */
static size_t extreme(const struct wear *wear, double sign)
{
	size_t found = 0;

	for (size_t i = 1; i < wear->n_instruments; i++)
		if (sign * wear->instrument_v[i] > sign * wear->instrument_v[found])
			found = i;
	return found;
}

/* From 0 to 1. */
static double belief(const struct wear *wear, size_t instrument)
{
	double worst_v = wear->instrument_v[extreme(wear, 1)];
	double share = (fmax(0, wear->instrument_v[instrument]) + AGREEMENT_V) / worst_v;

	if (worst_v <= 0 || share >= BELIEVED_SHARE)
		return 1;
	return fmax(0, (share - DISBELIEVED_SHARE) / (BELIEVED_SHARE - DISBELIEVED_SHARE));
}

double wear_mean_v(const struct wear *wear)
{
	double sum_v = 0, weights = 0;

	for (size_t i = 0; i < wear->n_instruments; i++) {
		sum_v += belief(wear, i) * wear->instrument_v[i];
		weights += belief(wear, i);
	}
	return weights ? fmax(0, sum_v / weights) : 0;
}

void wear_describe_disagreement(const struct wear *wear, size_t n_rings, struct message *warning)
{
	size_t most = extreme(wear, 1), least = extreme(wear, -1);

	if (wear->n_instruments && !belief(wear, least))
		message_set(
			warning,
			"the instruments disagree: %s shows %.0f mV of wear, and %s far less; the worst counts",
			instrument_name(most, n_rings).text, 1e3 * wear->instrument_v[most],
			least < n_rings ? "a path ring" : "the self-test");
}

double wear_distrust_v(const struct wear *wear, size_t instrument)
{
	return DISTRUST * (1 - belief(wear, instrument)) *
	       (wear->instrument_v[extreme(wear, 1)] - wear->instrument_v[instrument]);
}
