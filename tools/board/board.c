// SPDX-License-Identifier: GPL-2.0-only
#include "board/board.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "board/driver.h"

static void keep_named(struct boards *boards, const char *name)
{
	size_t kept = 0;

	for (size_t i = 0; i < boards->n; i++) {
		struct board *board = boards->at[i];

		if (!strcmp(board->domain.name, name))
			boards->at[kept++] = board;
		else
			board->ops->close(board);
	}
	boards->n = kept;
}

int boards_find(struct boards *boards, const char *name, struct diag *diag)
{
	int err;

	boards->n = 0;
	err = driver_find(boards, diag);
	if (err) {
		boards_close(boards);
		return err;
	}
	if (name)
		keep_named(boards, name);
	if (!boards->n)
		return diag_fail(diag, -ENODEV,
				 "no device is called '%s'; 'vfcal status' lists them", name);
	return 0;
}

void boards_close(struct boards *boards)
{
	for (size_t i = 0; i < boards->n; i++)
		boards->at[i]->ops->close(boards->at[i]);
	boards->n = 0;
}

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
