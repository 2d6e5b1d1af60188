// SPDX-License-Identifier: GPL-2.0-only
#include "board/board.h"

#include <math.h>
#include <time.h>

double board_real_uptime_s(struct board *board)
{
	struct timespec now;

	clock_gettime(CLOCK_BOOTTIME, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void board_real_pause(struct board *board, double span_s)
{
	struct timespec span = { (time_t)span_s, (long)(fmod(span_s, 1) * 1e9) };

	nanosleep(&span, NULL);
}

void sample_clear(struct sample *sample)
{
	sample->voltage_v = NAN;
	sample->temperature_c = NAN;
	for (size_t i = 0; i < MAX_VALUES; i++)
		sample->values[i] = NAN;
}

void board_set_layout(struct board *board, size_t n_paths, size_t n_sensors)
{
	struct layout *layout = &board->domain.layout;

	*layout = (struct layout){ n_paths, n_sensors };
	for (size_t i = 0; i < n_paths; i++)
		layout->path_id[i] = i;
	for (size_t i = 0; i < n_sensors; i++)
		layout->sensor_id[i] = i;
}

void board_set_rail_step(struct board *board, int step_uv)
{
	struct vfcal_limits *limits = &board->domain.limits;
	int span_uv = limits->ceiling_uv - limits->floor_uv;

	limits->voltages.n_ranges = step_uv > 0;
	if (step_uv > 0)
		limits->voltages.ranges[0] = (struct vfcal_range){
			limits->floor_uv, limits->ceiling_uv - span_uv % step_uv, step_uv
		};
}
