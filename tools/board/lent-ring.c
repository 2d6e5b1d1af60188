// SPDX-License-Identifier: GPL-2.0-only
/* Pair a ring that user space reads, such as Amlogic's, with the driver's domain on its rail. */
#include "base/util.h"
#include "board/driver-monitor.h"
#include "board/platform.h"
#include "board/read-only.h"
#include "board/vfcal-sysfs.h"

/* The ring's CPU is the one that its voltage sensor supplies. */
static bool is_on_rail_of(const struct read_only_board *ring, const struct driver *driver)
{
	cpu_set_t cpus;

	return ring->cpu >= 0 && driver->was_steerable &&
	       !platform_parse_cpus(driver->board.domain.cpus, &cpus) &&
	       CPU_ISSET(ring->cpu, &cpus);
}

/* The ring stays a domain of its own too, and either may be closed first. */
static void borrow(struct driver *driver, const struct read_only_board *ring)
{
	driver->lent_ring = xcalloc(1, sizeof(*ring));
	*driver->lent_ring = *ring;
	driver->board.domain.monitor = MONITOR_RINGS;
	driver->board.domain.layout = ring->board.domain.layout;
}

void driver_borrow_rings(struct boards *boards)
{
	for (size_t i = 0; i < boards->n; i++) {
		struct board *board = boards->at[i];

		for (size_t k = 0; board->domain.monitor == MONITOR_NONE && k < boards->n; k++) {
			const struct read_only_board *ring = read_only_of(boards->at[k]);

			if (ring && is_on_rail_of(ring, to_driver(board)))
				borrow(to_driver(board), ring);
		}
	}
}
