// SPDX-License-Identifier: GPL-2.0-only
#include "store/tuning-json.h"

#include <limits.h>

#include "store/json-fields.h"

#define MAX_UV (1e6 * TUNING_MAX_V)

#define OPP(member) #member, offsetof(struct tuned_opp, member)
static const struct json_field opp_fields[] = {
	{ OPP(khz), FIELD_INT, 1, INT_MAX },
	{ OPP(stock_uv), FIELD_INT, 1, MAX_UV },
	{ OPP(passed_uv), FIELD_INT, 0, MAX_UV },
	{ OPP(failed_uv), FIELD_INT, 0, MAX_UV },
	{ OPP(temperature_c), FIELD_DOUBLE_OR_NAN, -TUNING_MAX_C, TUNING_MAX_C },
	{},
};

#define POINT(member) #member, offsetof(struct tuning_rings, member)
static const struct json_field point_fields[] = {
	{ POINT(voltage_v), FIELD_DOUBLE_OR_NAN, 0, TUNING_MAX_V },
	{ POINT(temperature_c), FIELD_DOUBLE_OR_NAN, -TUNING_MAX_C, TUNING_MAX_C },
	{},
};

static const struct json_field tuning_fields[] = {
	{ "end", offsetof(struct tuning, end), FIELD_INT, 0, TUNING_REFUTED },
	{ "rings", offsetof(struct tuning, n_rings), FIELD_INT, 0, TUNING_MAX_RINGS },
	{ "least_s", offsetof(struct tuning, powered.least_s), FIELD_DOUBLE, 0, TUNING_MAX_S },
	{ "most_s", offsetof(struct tuning, powered.most_s), FIELD_DOUBLE, 0, TUNING_MAX_S },
	{},
};

#define RANGE(member) #member, offsetof(struct vfcal_range, member)
static const struct json_field range_fields[] = {
	{ RANGE(first_uv), FIELD_INT, 0, MAX_UV },
	{ RANGE(last_uv), FIELD_INT, 0, MAX_UV },
	{ RANGE(step_uv), FIELD_INT, 1, MAX_UV },
	{},
};

#define SEARCH(member) #member, offsetof(struct search, member)
static const struct json_field search_fields[] = {
	{ SEARCH(settings.trial_s), FIELD_INT, 1, SEARCH_MAX_TRIAL_S },
	{ SEARCH(settings.soak_s), FIELD_INT, 1, 1e8 },
	{ SEARCH(settings.max_opps), FIELD_INT, 1, INT_MAX },
	{ SEARCH(limits.floor_uv), FIELD_INT, 0, MAX_UV },
	{ SEARCH(limits.ceiling_uv), FIELD_INT, 0, MAX_UV },
	{ SEARCH(chosen), FIELD_INT, 1, (1 << VFCAL_MAX_OPPS) - 1 },
	{ SEARCH(phase), FIELD_INT, 0, N_SEARCH_PHASES - 1 },
	{ SEARCH(opp), FIELD_INT, 0, VFCAL_MAX_OPPS - 1 },
	{ SEARCH(in_trial), FIELD_BOOL, 0, 1 },
	{ SEARCH(n_trials), FIELD_INT, 0, 1e8 },
	{ SEARCH(n_resets), FIELD_INT, 0, SHRT_MAX },
	{ SEARCH(n_steps), FIELD_INT, 0, SHRT_MAX },
	{ SEARCH(n_throttled), FIELD_INT, 0, CHAR_BIT },
	{ SEARCH(soaked_s), FIELD_INT, 0, 1e8 },
	{},
};

struct json_object *tuning_to_json(const struct tuning *tuning)
{
	struct json_object *object = json_fields_write(tuning_fields, tuning);
	struct json_object *points = json_fields_write_all(point_fields, tuning->points,
							   sizeof(*tuning->points),
							   tuning->n_points);

	for (int i = 0; i < tuning->n_points; i++) {
		struct json_object *mhz = json_file_array();

		for (int ring = 0; ring < tuning->n_rings; ring++)
			json_object_array_add(mhz, json_file_number(tuning->points[i].mhz[ring]));
		json_object_object_add(json_object_array_get_idx(points, i), "mhz", mhz);
	}
	json_object_object_add(object, "opps",
			       json_fields_write_all(opp_fields, tuning->opps,
						     sizeof(*tuning->opps), tuning->n_opps));
	json_object_object_add(object, "points", points);
	return object;
}

static bool read_rings(struct tuning *tuning, struct json_object *points)
{
	if (!json_fields_read_all(point_fields, points, tuning->points, sizeof(*tuning->points),
				  SWEEP_MAX_POINTS, &tuning->n_points))
		return false;
	for (int i = 0; i < tuning->n_points; i++) {
		struct json_object *mhz =
			json_object_object_get(json_object_array_get_idx(points, i), "mhz");

		if (json_file_length(mhz) != (size_t)tuning->n_rings)
			return false;
		for (int ring = 0; ring < tuning->n_rings; ring++)
			tuning->points[i].mhz[ring] =
				json_file_to_number(json_object_array_get_idx(mhz, ring));
	}
	return true;
}

bool tuning_from_json(struct tuning *tuning, struct json_object *object)
{
	*tuning = (struct tuning){};
	if (!json_fields_read(tuning_fields, object, tuning) ||
	    !json_fields_read_all(opp_fields, json_object_object_get(object, "opps"), tuning->opps,
				  sizeof(*tuning->opps), VFCAL_MAX_OPPS, &tuning->n_opps))
		return false;
	for (const struct tuned_opp *at = tuning->opps; at < tuning->opps + tuning->n_opps; at++)
		if ((at > tuning->opps && at->khz <= at[-1].khz) || at->passed_uv > at->stock_uv ||
		    (at->passed_uv && at->passed_uv <= at->failed_uv))
			return false;
	return tuning->n_opps && read_rings(tuning, json_object_object_get(object, "points"));
}

struct json_object *search_to_json(const struct search *search)
{
	const struct vfcal_voltages *voltages = &search->limits.voltages;
	struct json_object *object = json_fields_write(search_fields, search);

	json_object_object_add(object, "voltages",
			       json_fields_write_all(range_fields, voltages->ranges,
						     sizeof(*voltages->ranges),
						     voltages->n_ranges));
	json_object_object_add(object, "tuning", tuning_to_json(&search->tuning));
	return object;
}

/* A phase goes on from a pass, so a journal without that pass is damaged. */
static bool has_its_pass(const struct search *search)
{
	if (search->phase == SEARCH_DESCENDING)
		return search->tuning.opps[search->opp].passed_uv;
	return search->phase != SEARCH_SOAKING || (!isnan(tuning_pass(&search->tuning, 0).v) &&
						   search->soaked_s < search->settings.soak_s);
}

bool search_from_json(struct search *search, struct json_object *object)
{
	struct vfcal_limits *limits = &search->limits;

	*search = (struct search){};
	if (!json_fields_read(search_fields, object, search) ||
	    !json_fields_read_all(range_fields, json_object_object_get(object, "voltages"),
				  limits->voltages.ranges, sizeof(*limits->voltages.ranges),
				  VFCAL_MAX_RANGES, &limits->voltages.n_ranges) ||
	    !tuning_from_json(&search->tuning, json_object_object_get(object, "tuning")))
		return false;
	limits->n_opps = search->tuning.n_opps;
	for (int opp = 0; opp < limits->n_opps; opp++)
		limits->stock_uv[opp] = search->tuning.opps[opp].stock_uv;
	return search->opp < limits->n_opps && has_its_pass(search);
}
