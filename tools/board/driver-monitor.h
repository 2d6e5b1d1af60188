/* SPDX-License-Identifier: GPL-2.0-only */
/* This part of the back end for vfcal.ko reads a device's instruments. */
#ifndef VFCAL_BOARD_DRIVER_MONITOR_H
#define VFCAL_BOARD_DRIVER_MONITOR_H

#include <errno.h>

#include "board/board.h"
#include "board/sysfs.h"

struct driver {
	struct board board;
	char *directory;
	char root[CONFIG_TEXT_BYTES];
	struct domain_config settings; /* its sensors stand in for those that the device lacks */
	bool has_rail, has_thermometer;
	bool was_steerable; /* when its limits were read */
	int ref_hz, gate_cycles;
	int lock_fd, state_fd;
	struct read_only_board *lent_ring; /* another back end's, on this rail; or NULL */
};

static inline struct driver *to_driver(struct board *board)
{
	return (struct driver *)board;
}

static inline int driver_get(struct board *board, const char *name, int *value)
{
	return sysfs_read_int(to_driver(board)->directory, name, value);
}

static inline int driver_get_list(struct board *board, const char *name, int *values, size_t n)
{
	int found = sysfs_read_ints(to_driver(board)->directory, name, values, n);

	return found < 0 ? found : (size_t)found == n ? 0 : -EPROTO;
}

/* Fill in the domain's monitor, layout, fuses and chip id. */
int driver_describe_monitor(struct board *board);

/* Each gives NAN if there is nothing to read it from. */
int driver_rail_v(struct board *board, double *voltage_v);
int driver_thermometer_c(struct board *board, double *temperature_c);

/* What struct board_ops calls read. */
int driver_read(struct board *board, struct sample *sample, struct message *msg);

#endif
