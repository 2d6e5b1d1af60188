/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The read-only back ends share this code. It counts the rings between two readings of the rail,
 * and counts again if the rail has moved.
 */
#ifndef VFCAL_BOARD_READ_ONLY_H
#define VFCAL_BOARD_READ_ONLY_H

#include "board/board.h"
#include "board/sensor.h"

struct read_only_board {
	struct board board;
	char root[CONFIG_TEXT_BYTES];
	char path[512]; /* from which the rings are read */
	double ring_unit_hz;
	/* Fill in the rings, NAN for one that failed, and any condition that comes with them. */
	int (*count)(const struct read_only_board *read_only, struct sample *sample,
		     struct message *msg);
	/* Optional: the conditions alone, as far as they can be had. */
	void (*read_conditions)(const struct read_only_board *read_only, struct sample *sample);
	bool gives[N_QUANTITIES]; /* with the rings */
	/* By name; or empty. A sensor goes before what comes with the rings. */
	char sensors[N_QUANTITIES][SENSOR_NAME_BYTES];
	double voltage_scale;
	int cpu; /* whose clock and OPPs are the domain's; or -1 */
};

/* For the back end to fill in, and to hand to read_only_add(). @path is below the root. */
struct read_only_board *read_only_new(const struct config *config, const char *name,
				      const char *path);
/*
 * What is neither configured nor given with the rings is guessed from @patterns, which may be
 * NULL; see sensor_guess(). With no pattern for the voltage, it is that of the board's CPU.
 */
void read_only_add(struct boards *boards, struct read_only_board *read_only,
		   const struct config *config, const char *const patterns[N_QUANTITIES]);
/* NULL for a board of any other back end. */
const struct read_only_board *read_only_of(const struct board *board);

/* Why @path would not open. */
int read_only_open_error(const char *path, int err, struct message *msg);
/*
 * Only root can see into debugfs, but anyone can see a platform device that fits @bound, which is
 * DRIVER/DEVICE. If there is one, this fails unless @directory can be read.
 */
int read_only_check_debugfs(const char *root, const char *directory, const char *bound,
			    const char *what, struct message *msg);

/* Each adds the boards that it finds. Finding none is no error. */
int raspberry_find(struct boards *boards, const struct config *config, struct message *msg);
int amlogic_find(struct boards *boards, const struct config *config, struct message *msg);
int ring_file_find(struct boards *boards, const struct config *config, struct message *msg);
/* Monitors that may be powered off are left alone unless they are @wanted, or configured. */
int rockchip_find(struct boards *boards, const struct config *config, const char *wanted,
		  struct message *msg);
bool rockchip_is_left_alone(const struct config *config, const char *name);

#define ROCKCHIP_DIRECTORY "/sys/kernel/debug/pvtm"

#endif
