// SPDX-License-Identifier: GPL-2.0-only
#include "board/platform.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "board/sysfs.h"
#include "io/number.h"

size_t platform_glob(glob_t *found, const char *directory, const char *pattern)
{
	char *whole = xcalloc(2 * strlen(directory) + strlen(pattern) + 1, 1), *end = whole;

	for (; *directory; directory++) {
		if (strchr("*?[\\", *directory))
			*end++ = '\\';
		*end++ = *directory;
	}
	memcpy(end, pattern, strlen(pattern) + 1);
	*found = (glob_t){};
	glob(whole, 0, NULL, found);
	free(whole);
	return found->gl_pathc;
}

static bool bus_has_node(const char *root, const char *devices)
{
	bool has = false;
	glob_t found;

	platform_glob(&found, root, devices);
	for (size_t i = 0; !has && i < found.gl_pathc; i++) {
		char alias[512];

		sysfs_read(found.gl_pathv[i], "modalias", alias, sizeof(alias));
		has = strstr(alias, "Cvfcal,monitor") || strstr(alias, "Cvfcal,domain") ||
		      strstr(alias, "Cvfcal,i2c-bridge") ||
		      (strstr(alias, "Cvfcal,") && strstr(alias, "-pvtm"));
	}
	globfree(&found);
	return has;
}

bool platform_has_node(const char *root)
{
	return bus_has_node(root, "/sys/bus/platform/devices/*") ||
	       bus_has_node(root, "/sys/bus/i2c/devices/*");
}

/* Boot loaders that know no serial number give zeros. */
static bool read_serial(const char *root, const char *path, char *id, size_t size)
{
	if (sysfs_read(root, path, id, size))
		return false;
	for (char *c = id; *c; c++)
		if (!isalnum((unsigned char)*c))
			*c = '-';
	return id[strspn(id, "0-")];
}

void platform_id(const char *root, char *id, size_t size)
{
	uint64_t digest = 0xcbf29ce484222325ULL;
	char text[64];

	if (read_serial(root, PLATFORM_TREE "/serial-number", id, size) ||
	    read_serial(root, "/sys/devices/soc0/serial_number", id, size))
		return;
	if (!read_serial(root, "/etc/machine-id", text, sizeof(text))) {
		snprintf(id, size, "unnamed");
		return;
	}
	/* Chip ids go into logs and metrics, where the machine's id itself does not belong. */
	for (const char *c = text; *c; c++)
		digest = (digest ^ (unsigned char)*c) * 0x100000001b3ULL;
	snprintf(id, size, "%016" PRIx64, digest);
}

void platform_name_chip(const char *root, struct domain *domain)
{
	char id[33];
	char *both;

	platform_id(root, id, sizeof(id));
	both = xasprintf("%s-%s", id, domain->name);
	snprintf(domain->chip_id, sizeof(domain->chip_id), "%s", both);
	free(both);
}

static bool is_yes(const char *directory, const char *name)
{
	char text[8];

	return !sysfs_read(directory, name, text, sizeof(text)) && text[0] == 'Y';
}

static void add_opp(struct domain *domain, const char *directory)
{
	struct vfcal_limits *limits = &domain->limits;
	int at = limits->n_opps, uv = 0;
	char text[32];
	double hz;

	if (at == VFCAL_MAX_OPPS || !is_yes(directory, "available") ||
	    sysfs_read(directory, "rate_hz", text, sizeof(text)) || !number_parse(text, &hz) ||
	    sysfs_read_int(directory, "supply-0/u_volt_target", &uv) || uv <= 0 || hz < 1e3 ||
	    hz / 1e3 > INT_MAX)
		return;
	for (limits->n_opps++; at && domain->khz[at - 1] > hz / 1e3; at--) {
		domain->khz[at] = domain->khz[at - 1];
		domain->turbo[at] = domain->turbo[at - 1];
		limits->stock_uv[at] = limits->stock_uv[at - 1];
	}
	domain->khz[at] = (int)(hz / 1e3);
	domain->turbo[at] = is_yes(directory, "turbo");
	limits->stock_uv[at] = uv;
}

void platform_opps(const char *root, int cpu, struct domain *domain)
{
	char *pattern = xasprintf("/sys/kernel/debug/opp/cpu%d/opp:*", cpu);
	glob_t found;

	platform_glob(&found, root, pattern);
	for (size_t i = 0; i < found.gl_pathc; i++)
		add_opp(domain, found.gl_pathv[i]);
	globfree(&found);
	free(pattern);
}

int platform_policy_cpu(const char *root, int cpu)
{
	char *path = xasprintf("sys/devices/system/cpu/cpu%d/cpufreq/related_cpus", cpu);
	char text[16];
	int err = sysfs_read(root, path, text, sizeof(text));

	free(path);
	return err ?: (int)strtol(text, NULL, 10);
}

int platform_parse_cpus(const char *list, cpu_set_t *cpus)
{
	CPU_ZERO(cpus);
	for (char *end; isdigit((unsigned char)*list); list = end + strspn(end, ", ")) {
		long first = strtol(list, &end, 10);
		long last = *end == '-' ? strtol(end + 1, &end, 10) : first;

		if (last < first || last >= CPU_SETSIZE)
			return -EINVAL;
		for (long cpu = first; cpu <= last; cpu++)
			CPU_SET(cpu, cpus);
	}
	return *list || !CPU_COUNT(cpus) ? -EINVAL : 0;
}

unsigned long platform_clock_changes(const char *root, int cpu)
{
	char *pattern = cpu < 0 ? xstrdup("/sys/devices/system/cpu/cpufreq/policy*/stats") :
				  xasprintf("/sys/devices/system/cpu/cpu%d/cpufreq/stats", cpu);
	unsigned long n = 0;
	glob_t found;

	platform_glob(&found, root, pattern);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char text[32];

		sysfs_read(found.gl_pathv[i], "total_trans", text, sizeof(text));
		n += strtoul(text, NULL, 10);
	}
	globfree(&found);
	free(pattern);
	return n;
}

int platform_clock_khz(const char *root, int cpu)
{
	char *path = xasprintf("sys/devices/system/cpu/cpu%d/cpufreq/scaling_cur_freq", cpu);
	int khz = 0, err = sysfs_read_int(root, path, &khz);

	free(path);
	return err ? 0 : khz;
}
