// SPDX-License-Identifier: GPL-2.0-only
/*
 * This back end reads the CPU's rings on Amlogic's SoCs, through mainline's meson-clk-measure
 * driver.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/util.h"
#include "board/read-only.h"
#include "board/sysfs.h"

#define DIRECTORY "/sys/kernel/debug/meson-clk-msr/clks"

/*
 * The ring_osc_out_ee rings are on another rail, and the rng ones feed the random numbers. A SoC
 * has a few of these. They are numbered in this order, which stored histories rely on.
 */
static const char *const cpu_rings[] = {
	/* Meson8; GX and AXG; G12A and G12B */
	"a9_ring_osck", "a53_ring_osc", "sys_cpu_ring_osc", "sys_cpu_ring_osc_1",
	/* SM1 */
	"arm_ring_osc_out_4", "arm_ring_osc_out_5", "arm_ring_osc_out_6", "arm_ring_osc_out_7",
	"arm_ring_osc_out_8", "arm_ring_osc_out_9", "arm_ring_osc_out_10", "arm_ring_osc_out_11",
	"arm_ring_osc_out_12", "arm_ring_osc_out_13", "arm_ring_osc_out_14", "arm_ring_osc_out_15",
	"arm_ring_osc_out_16"
};

/* "51234375\t+/-3125Hz". A ring that is not enabled reads 0, and gives NAN. */
static int read_ring(const char *directory, const char *name, double *mhz, struct message *msg)
{
	char text[64], *end;
	int err = sysfs_read(directory, name, text, sizeof(text));
	long hz = strtol(text, &end, 10);

	*mhz = hz > 0 ? (double)hz / 1e6 : NAN;
	/* The counter overflowed, or did not finish. */
	if (err == -EINVAL || err == -ETIMEDOUT)
		return 0;
	if (err)
		return read_only_open_error(directory, err, msg);
	if (end == text || hz < 0 || strncmp(end, "\t+/-", strlen("\t+/-")) != 0)
		return message_fail(msg, -EPROTO, "%s/%s: cannot make sense of '%s'", directory,
				    name, text);
	return 0;
}

/* Returns how many rings the SoC has. */
static int read_rings(const char *directory, struct sample *sample, struct message *msg)
{
	bool any = false;
	int n = 0;

	for (size_t i = 0; i < ARRAY_SIZE(cpu_rings); i++) {
		double *mhz = &sample->values[layout_path(n)];
		int err = read_ring(directory, cpu_rings[i], mhz, msg);

		if (err == -ENOENT)
			continue;
		if (err)
			return err;
		any |= !isnan(*mhz);
		n++;
	}
	if (n && !any)
		return message_fail(
			msg, -EIO,
			"%s: every ring of the CPU reads 0; Linux does not start them, so the boot loader must",
			directory);
	return n;
}

static int count(const struct read_only_board *read_only, struct sample *sample,
		 struct message *msg)
{
	int n = read_rings(read_only->path, sample, msg);

	if (n >= 0 && (size_t)n != read_only->board.domain.layout.n_paths)
		return message_fail(msg, -EPROTO, "%s: the number of rings has changed",
				    read_only->path);
	return n < 0 ? n : 0;
}

int amlogic_find(struct boards *boards, const struct config *config, struct message *msg)
{
	struct read_only_board *read_only = read_only_new(config, "amlogic", DIRECTORY);
	struct sample first;
	int n = access(read_only->path, R_OK | X_OK) ?
			read_only_check_debugfs(config->root, DIRECTORY, "meson_msr/*.*",
						"Amlogic's rings", msg) :
			read_rings(read_only->path, &first, msg);

	if (n <= 0) {
		free(read_only);
		return n;
	}
	read_only->count = count;
	read_only->cpu = 0;
	board_set_layout(&read_only->board, n, 0);
	read_only_add(boards, read_only, config, NULL);
	return 0;
}
