// SPDX-License-Identifier: GPL-2.0-only
#include "board/board.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "board/driver.h"
#include "board/machine.h"
#include "board/passive.h"

int boards_keep(struct boards *boards, const char *name, struct diag *diag)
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
	if (!kept)
		return diag_fail(diag, -ENODEV,
				 "no device is called '%s'; 'vfcal status' lists them", name);
	return 0;
}

bool boards_need_driver(const struct config *config)
{
	return !config->root[0] && machine_has_block("");
}

/* What the machine has by itself may be out of reach without harm, if there is something else. */
static int find_passive(struct boards *boards, const struct config *config, const char *name,
			struct diag *diag)
{
	struct diag cause;
	int err = generic_find(boards, config, diag), of_rockchip;

	if (err)
		return err;
	err = raspberry_find(boards, config, diag);
	of_rockchip = rockchip_find(boards, config, name, &cause);
	if (of_rockchip)
		*diag = cause;
	return boards->n ? 0 : of_rockchip ?: err;
}

int boards_find(struct boards *boards, const struct config *config, const char *name,
		struct diag *diag)
{
	int err;

	boards->n = 0;
	err = boards_need_driver(config) ? driver_find(boards, diag) : 0;
	if (!err)
		err = find_passive(boards, config, name, diag);
	if (err) {
		boards_close(boards);
		return err;
	}
	if (!boards->n && !name)
		return diag_fail(
			diag, -ENODEV,
			"found no monitor block and no ring; see 'vfcal doctor', or try --device sim:CHIP");
	return name ? boards_keep(boards, name, diag) : 0;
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
