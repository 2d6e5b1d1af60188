// SPDX-License-Identifier: GPL-2.0-only
#include "sim/regulator.h"

static int select_voltage(struct sim_regulator *regulator)
{
	int min_uv = 0, max_uv = INT_MAX, uv, err;

	for (const struct sim_request *request = regulator->requests;
	     request < regulator->requests + SIM_N_CONSUMERS; request++) {
		min_uv = vfcal_max(min_uv, request->min_uv);
		max_uv = vfcal_min(max_uv, request->max_uv ?: INT_MAX);
	}
	uv = vfcal_round_up_uv(regulator->voltages, min_uv);
	if (uv > max_uv || vfcal_round_down_uv(regulator->voltages, uv) != uv)
		return -EINVAL;
	err = uv == regulator->setting_uv ? 0 : regulator->write(regulator->hardware, uv);
	if (!err)
		regulator->setting_uv = uv;
	return err;
}

int sim_regulator_request(struct sim_regulator *regulator, enum sim_consumer consumer, int min_uv,
			  int max_uv)
{
	struct sim_request *request = &regulator->requests[consumer], last = *request;
	int err;

	if (min_uv == last.min_uv && max_uv == last.max_uv)
		return 0;
	*request = (struct sim_request){ min_uv, max_uv };
	err = select_voltage(regulator);
	if (err)
		*request = last;
	return err;
}
