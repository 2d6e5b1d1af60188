// SPDX-License-Identifier: GPL-2.0-only
/*
 * This back end reads the process, voltage and temperature monitors (PVTM) that Rockchip's vendor
 * kernel shows in debugfs.
 */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "board/platform.h"
#include "board/read-only.h"
#include "board/sysfs.h"

#define MAX_RINGS 16

/* A monitor gives no voltage, so its rail is known by the name that Rockchip's boards give it. */
static const struct monitor {
	const char *name;
	const char *sensors[N_QUANTITIES];
	/* The kernel starts a monitor's clocks, but does not power its domain. */
	bool may_be_off;
} monitors[] = {
	{ "core", { NULL, "regulator:vdd_cpu regulator:vdd_arm regulator:vdd_core" } },
	{ "cpu", { NULL, "regulator:vdd_cpu regulator:vdd_arm" } },
	{ "core_l", { NULL, "regulator:vdd_cpu_l" } },
	{ "core_b", { NULL, "regulator:vdd_cpu_b" } },
	{ "litcore",
	  { "thermal:littlecore-thermal", "regulator:vdd_cpu_lit regulator:vdd_cpu_lit_s0" } },
	{ "bigcore0",
	  { "thermal:bigcore0-thermal", "regulator:vdd_cpu_big0 regulator:vdd_cpu_big0_s0" } },
	{ "bigcore1",
	  { "thermal:bigcore1-thermal", "regulator:vdd_cpu_big1 regulator:vdd_cpu_big1_s0" } },
	{ "ddr", { NULL, "regulator:vdd_center" } },
	{ "pmu" },
	{ "gpu", { "thermal:gpu-thermal", "regulator:vdd_gpu regulator:vdd_gpu_s0" }, true },
	{ "npu", { "thermal:npu-thermal", "regulator:vdd_npu regulator:vdd_npu_s0" }, true },
	{ NULL, .may_be_off = true },
};

/* "temp: 45000 pvtm: 71682 90462 ", perhaps without the temperature. Returns how many rings. */
static int parse(const char *text, struct sample *sample)
{
	char *end;
	int n = 0;

	if (!strncmp(text, "temp: ", strlen("temp: "))) {
		sample->temperature_c = (double)strtol(text + strlen("temp: "), &end, 10) / 1e3;
		text = end + (*end == ' ');
	}
	if (strncmp(text, "pvtm: ", strlen("pvtm: ")) != 0)
		return 0;
	for (text += strlen("pvtm:"); text[strspn(text, " ")]; text = end) {
		long count = strtol(text, &end, 10);

		if (end == text || n == MAX_RINGS)
			return 0;
		/* A ring is counted for 1 ms. 0 is a failure. */
		sample->values[layout_path(n++)] = count > 0 ? (double)count / 1e3 : NAN;
	}
	return n;
}

static int read_rings(const char *path, struct sample *sample, struct message *msg)
{
	char text[256];
	int err = sysfs_read("", path, text, sizeof(text));

	if (err)
		return read_only_open_error(path, err, msg);
	if (!strcmp(text, "unsupported"))
		return message_fail(msg, -EOPNOTSUPP,
				    "%s: the kernel calls this monitor unsupported", path);
	return parse(text, sample) ?:
		       message_fail(msg, -EPROTO, "%s: cannot make sense of '%.100s'", path, text);
}

static int count(const struct read_only_board *read_only, struct sample *sample,
		 struct message *msg)
{
	int n = read_rings(read_only->path, sample, msg);

	if (n > 0 && (size_t)n != read_only->board.domain.layout.n_paths)
		return message_fail(msg, -EPROTO, "%s: the number of rings has changed",
				    read_only->path);
	return n < 0 ? n : 0;
}

static const struct monitor *monitor_called(const char *name)
{
	const struct monitor *monitor = monitors;

	while (monitor->name && strcmp(monitor->name, name + strlen("pvtm-")) != 0)
		monitor++;
	return monitor;
}

bool rockchip_is_left_alone(const struct config *config, const char *name)
{
	return monitor_called(name)->may_be_off && config_domain(config, name) == &config->all;
}

static int add(struct boards *boards, const struct config *config, const char *path,
	       const char *wanted, struct message *msg)
{
	const char *own_name = path + strlen(ROCKCHIP_DIRECTORY "/");
	struct read_only_board *read_only;
	struct sample first;
	char name[32];
	int n;

	snprintf(name, sizeof(name), "pvtm-%.*s", (int)strcspn(own_name, "/"), own_name);
	if (wanted ? strcmp(wanted, name) != 0 : rockchip_is_left_alone(config, name))
		return 0;
	read_only = read_only_new(config, name, path);
	sample_clear(&first);
	n = read_rings(read_only->path, &first, msg);
	if (n < 0) {
		free(read_only);
		return n;
	}
	read_only->count = count;
	read_only->gives[TEMPERATURE] = !isnan(first.temperature_c);
	board_set_layout(&read_only->board, n, 0);
	read_only_add(boards, read_only, config, monitor_called(name)->sensors);
	return 0;
}

int rockchip_find(struct boards *boards, const struct config *config, const char *wanted,
		  struct message *msg)
{
	size_t n_before = boards->n;
	glob_t found;
	int err = 0;

	if (!platform_glob(&found, config->root, ROCKCHIP_DIRECTORY "/*/value"))
		err = read_only_check_debugfs(config->root, ROCKCHIP_DIRECTORY,
					      "rockchip-pvtm/*pvtm*", "Rockchip's monitors", msg);
	for (size_t i = 0; i < found.gl_pathc; i++)
		err = add(boards, config, found.gl_pathv[i] + strlen(config->root), wanted, msg) ?:
			      err;
	globfree(&found);
	/* One monitor's trouble does not take the others with it. */
	return boards->n > n_before ? 0 : err;
}
