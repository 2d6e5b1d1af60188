// SPDX-License-Identifier: GPL-2.0-only
#include "model/fmax/steering.h"

#include <errno.h>
#include <math.h>

static bool is_needed(size_t value)
{
	return value == VALUE_FMAX || value >= VALUE_FIRST_RING;
}

/* At the temperature that has the most. */
static size_t count_voltages(const struct profile *profile, size_t value)
{
	size_t width = profile->grid.voltage_v.n, most = 0, n = 0;

	for (size_t point = 0; point < grid_size(&profile->grid); point++) {
		n = (point % width ? n : 0) + (profile->support[value][point] == SUPPORT_MEASURED);
		most = n > most ? n : most;
	}
	return most;
}

static int check_value(const struct profile *profile, size_t value, struct message *msg)
{
	struct value_name name = layout_name(&profile->layout, value);

	if (!profile->logs[value])
		return message_fail(msg, -EMEDIUMTYPE,
				    "the profile has no %s; fit a lot that has it", name.text);
	/* Tuned boards and those that they steer read their rings at the same stock voltages. */
	if (profile_is_tuned(profile) && profile->grid.voltage_v.n > 1)
		return 0;
	if (count_voltages(profile, value) < STEERING_MIN_VOLTAGES)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile's lot is too coarse; measure its %s at %d voltages or more, not %zu",
			name.text, STEERING_MIN_VOLTAGES, count_voltages(profile, value));
	if (!profile_covers(profile, value, profile->nominal_v, profile->nominal_c))
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile's lot has too little %s at its nominal point; measure it at %g V and %g C",
			name.text, profile->nominal_v, profile->nominal_c);
	return 0;
}

int steering_check_lot(const struct profile *profile, struct message *msg)
{
	int err = 0;

	if (profile->n_lot < STEERING_MIN_CHIPS)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile's lot of %zu chips is too small; measure at least %d, and better %d",
			profile->n_lot, STEERING_MIN_CHIPS, PROFILE_MAX_STAND_INS);
	if (profile_is_tuned(profile) && layout_size(&profile->layout) == VALUE_FIRST_RING)
		return message_fail(
			msg, -EMEDIUMTYPE,
			"the profile's boards have no ring, so each board must be tuned");
	for (size_t value = 0; !err && value < layout_size(&profile->layout); value++)
		if (is_needed(value))
			err = check_value(profile, value, msg);
	return err;
}

struct voltage_range steering_ring_range(const struct profile *profile, double low_c, double high_c)
{
	struct voltage_range all = { -INFINITY, INFINITY };

	for (size_t value = 0; value < layout_size(&profile->layout); value++) {
		struct voltage_range one;

		if (!is_needed(value))
			continue;
		one = profile_range(profile, value, low_c, high_c);
		all = (struct voltage_range){ fmax(all.low_v, one.low_v),
					      fmin(all.high_v, one.high_v) };
	}
	return all;
}
