// SPDX-License-Identifier: GPL-2.0-only
#include "sim/die.h"

#include <math.h>

/* Fmax is not monotonic in temperature, so the referee looks this often on the way. */
#define WATCH_EVERY_C 0.5
#define HOT_SPOT_C 20
#define SLOW_RAIL_V_PER_S 25.0

bool die_set_rail(struct die *die, double voltage_v)
{
	if (die->fault == FAULT_REGULATOR_REFUSES)
		return false;
	if (die->fault != FAULT_REGULATOR_IGNORES)
		die->regulator_v.target = voltage_v;
	die->regulator_v.per_s = die->fault == FAULT_REGULATOR_SLOW ? SLOW_RAIL_V_PER_S :
								      DIE_RAIL_V_PER_S;
	return true;
}

struct chip_point die_point(const struct die *die)
{
	return (struct chip_point){
		.age_years = die->age_years,
		.temperature_c = die->temperature_c.value +
				 (die->fault == FAULT_HOT_SPOT ? HOT_SPOT_C : 0),
		.voltage_v = die->regulator_v.value + die->rail_error_v,
	};
}

int64_t ramp_remaining_ns(const struct ramp *ramp)
{
	return (int64_t)ceil(fabs(ramp->target - ramp->value) / ramp->per_s * 1e9);
}

static void ramp_advance(struct ramp *ramp, int64_t span_ns)
{
	if (span_ns >= ramp_remaining_ns(ramp))
		ramp->value = ramp->target;
	else
		ramp->value += copysign(ramp->per_s * (double)span_ns / 1e9,
					ramp->target - ramp->value);
}

static void watch(struct die *die)
{
	struct chip_point at = die_point(die);

	if (!die->in_trial)
		referee_watch(&die->referee, die->chip, &at, die->clock_mhz);
}

void die_changed(struct die *die)
{
	struct chip_point at = die_point(die);

	watch(die);
	if (!die->trace || (die->clock_mhz == die->traced_mhz && at.voltage_v == die->traced_v &&
			    die->in_trial == die->traced_in_trial))
		return;
	die->traced_mhz = die->clock_mhz;
	die->traced_v = at.voltage_v;
	die->traced_in_trial = die->in_trial;
	fprintf(die->trace, "%.9f,%.6g,%.3f,%.6g,%.6f,%d\n", (double)die->now_ns / 1e9,
		at.age_years, at.temperature_c, die->clock_mhz, at.voltage_v, die->in_trial);
}

void die_start(struct die *die)
{
	die->temperature_c.value = die->temperature_c.target;
	die->regulator_v.value = die->regulator_v.target;
	die->regulator_v.per_s = DIE_RAIL_V_PER_S;
	if (die->trace)
		fputs("time_s,age_years,temperature_c,frequency_mhz,voltage_v,in_trial\n",
		      die->trace);
	die_changed(die);
}

void die_advance(struct die *die, int64_t now_ns)
{
	while (die->now_ns < now_ns) {
		int64_t rail_ns = ramp_remaining_ns(&die->regulator_v);
		int64_t watch_ns = (int64_t)ceil(WATCH_EVERY_C / die->temperature_c.per_s * 1e9);
		int64_t span_ns = now_ns - die->now_ns;

		if (rail_ns && rail_ns < span_ns)
			span_ns = rail_ns;
		if (ramp_remaining_ns(&die->temperature_c) && watch_ns < span_ns)
			span_ns = watch_ns;

		ramp_advance(&die->regulator_v, span_ns);
		ramp_advance(&die->temperature_c, span_ns);
		die->now_ns += span_ns;
		if (span_ns == rail_ns)
			die_changed(die);
		else
			watch(die);
	}
}
