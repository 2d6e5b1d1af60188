// SPDX-License-Identifier: GPL-2.0-only
/* Inspect the machine's model, cpufreq, sensors and device tree for 'vfcal doctor'. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/util.h"
#include "board/find.h"
#include "board/platform.h"
#include "board/sensor.h"
#include "board/sysfs.h"
#include "board/tree-domains.h"
#include "board/vfcal-sysfs.h"
#include "vfcal/doctor/doctor.h"

#define CPUFREQ "/sys/devices/system/cpu/cpufreq"

static void inspect_model(struct doctor *doctor)
{
	const char *root = doctor->config.root;
	struct utsname kernel = {};
	char model[128];

	uname(&kernel);
	if (sysfs_read(root, PLATFORM_TREE "/model", model, sizeof(model)))
		sysfs_read(root, "/sys/class/dmi/id/product_name", model, sizeof(model));
	doctor_say(doctor, HAS, "machine", "%s%sLinux %s on %s", model, *model ? ", " : "",
		   kernel.release, kernel.machine);
}

static void inspect_cpufreq(struct doctor *doctor)
{
	char driver[64];
	glob_t found;

	if (platform_glob(&found, doctor->config.root, CPUFREQ "/policy*") &&
	    !sysfs_read(found.gl_pathv[0], "scaling_driver", driver, sizeof(driver)))
		doctor_say(doctor, HAS, "cpufreq", "%s, with %zu %s", driver, found.gl_pathc,
			   found.gl_pathc == 1 ? "policy" : "policies");
	else if (boards_need_driver(&doctor->config))
		doctor_say(doctor, LACKS, "cpufreq", "the driver waits for it; load cpufreq-dt");
	globfree(&found);
}

static void inspect_sensors(struct doctor *doctor)
{
	size_t n[N_QUANTITIES];

	for (enum quantity quantity = 0; quantity < N_QUANTITIES; quantity++) {
		struct sensor *sensors;

		n[quantity] = sensors_list(&sensors, doctor->config.root, quantity);
		free(sensors);
	}
	if (n[TEMPERATURE] + n[VOLTAGE])
		doctor_say(doctor, HAS, "sensors",
			   "%zu of temperature and %zu of voltage; --sensors lists them",
			   n[TEMPERATURE], n[VOLTAGE]);
}

/* The mark has a string for each domain. */
static void inspect_overlay(struct doctor *doctor)
{
	char marks[SYSFS_MAX_BYTES] = "";

	sysfs_read(doctor->config.root, PLATFORM_TREE "/" TREE_MARK, marks, sizeof(marks) - 1);
	for (const char *mark = marks; *mark; mark += strlen(mark) + 1)
		doctor_say(doctor, HAS, "overlay", "fixed voltages, only for %s", mark);
}

static bool is_attached(const char *root, long cpu)
{
	char *path = xasprintf("%s" DRIVER_DIRECTORY "/" DRIVER_ATTACHED "%ld", root, cpu);
	bool attached = !access(path, F_OK);

	free(path);
	return attached;
}

static void inspect_tree_domain(struct doctor *doctor, const struct tree_domain *domain)
{
	long first = strtol(domain->cpus, NULL, 10);
	char *subject = xasprintf("CPUs %s", domain->cpus);
	enum vfcal_refusal refusal = domain->refusal;

	if (refusal != VFCAL_STEERABLE)
		doctor_say(doctor, LACKS, subject, "%s: %s; %s", vfcal_refusal_name(refusal),
			   vfcal_refusal_cause(refusal), vfcal_refusal_remedy(refusal));
	else
		doctor_say(doctor, HAS, subject, "a supply and a table that the driver can steer");
	if (refusal == VFCAL_STEERABLE && !domain->device &&
	    !is_attached(doctor->config.root, first))
		doctor_say(doctor, LACKS, subject,
			   "no driver; put 'attach = %ld' under [board] in %s, and restart vfcald",
			   first, CONFIG_PATH);
	free(subject);
}

/* Only root can read the tree that the machine booted with. Many machines have none. */
static void inspect_tree(struct doctor *doctor)
{
	char *path = xasprintf("%s" MACHINE_BOOTED_TREE, doctor->config.root);
	struct tree_domains domains = {};
	struct tree tree;
	struct message msg;
	int err = tree_load(&tree, path, &msg) ?: tree_domains_find(&domains, &tree, &msg);

	if (err == -EACCES)
		doctor_say(doctor, LACKS, "device tree",
			   "only root can check it; use sudo, or give --dtb");
	else if (err && err != -ENOENT)
		doctor_say(doctor, LACKS, "device tree", "%s", msg.text);
	for (size_t i = 0; !err && i < domains.n; i++)
		inspect_tree_domain(doctor, &domains.domains[i]);
	tree_domains_free(&domains);
	tree_free(&tree);
	free(path);
}

void doctor_platform(struct doctor *doctor)
{
	inspect_model(doctor);
	inspect_cpufreq(doctor);
	inspect_tree(doctor);
	inspect_sensors(doctor);
	inspect_overlay(doctor);
}
