// SPDX-License-Identifier: GPL-2.0-only
/* Read a domain's CPUs and limits, as its node in the device tree or its owner states them. */
#include <linux/cpu.h>
#include <linux/of.h>
#include <linux/property.h>

#include "vfcal.h"

#define MAX_UV 9999999 /* seven digits, so that a plan fits in a page */
#define MAX_SETTLE_US 1000000

#define AT(field) offsetof(struct vfcal_settings, field)

static const struct vfcal_number {
	const char *property, *word;
	size_t offset;
	u32 min, max;
} vfcal_numbers[] = {
	{ "vfcal,floor-microvolt", "floor_uv=", AT(floor_uv), 1, MAX_UV },
	{ "vfcal,ceiling-microvolt", "ceiling_uv=", AT(ceiling_uv), 1, MAX_UV },
	{ "vfcal,max-step-microvolt", "max_step_uv=", AT(max_step_uv), 1, U32_MAX },
	{ "vfcal,settling-time-us", "settle_us=", AT(settle_us), 0, MAX_SETTLE_US },
	{},
};

static int vfcal_set_number(struct vfcal_settings *settings, const struct vfcal_number *number,
			    u32 value)
{
	*(u32 *)((char *)settings + number->offset) = min_t(u32, value, MAX_UV);
	if (value < number->min || value > number->max)
		return -EINVAL;
	return settings->ceiling_uv && settings->floor_uv > settings->ceiling_uv ? -EINVAL : 0;
}

static int vfcal_set_zone(struct vfcal_settings *settings, const char *name)
{
	return strscpy(settings->zone, name, sizeof(settings->zone)) > 0 ? 0 : -EINVAL;
}

static int vfcal_parse_word(struct vfcal_settings *settings, const char *word)
{
	size_t length;
	u32 value;

	for (const struct vfcal_number *number = vfcal_numbers; number->word; number++) {
		length = str_has_prefix(word, number->word);
		if (length)
			return kstrtou32(word + length, 10, &value) ?:
				       vfcal_set_number(settings, number, value);
	}
	length = str_has_prefix(word, "zone=");
	return length ? vfcal_set_zone(settings, word + length) : -EINVAL;
}

/* @words are NAME=VALUE, with spaces between them. It may be NULL. */
int vfcal_settings_parse(struct vfcal_settings *settings, char *words)
{
	int err = 0;

	while (words && !err) {
		const char *word = strsep(&words, " \t\n");

		if (*word)
			err = vfcal_parse_word(settings, word);
	}
	return err;
}

static int vfcal_read_cpus(struct vfcal *vf)
{
	for (int i = 0;; i++) {
		struct device_node *node = of_parse_phandle(vf->dev->of_node, "cpus", i);
		int cpu;

		if (!node)
			return 0;
		cpu = of_cpu_node_to_id(node);
		of_node_put(node);
		/* The kernel may have been booted with fewer CPUs than the tree has. */
		if (cpu >= 0)
			cpumask_set_cpu(cpu, &vf->cpus);
		else if (!i)
			return dev_err_probe(vf->dev, -ENODEV, "'cpus' names no CPU\n");
	}
}

static int vfcal_read_node(struct vfcal *vf)
{
	const char *zone;
	u32 value;

	for (const struct vfcal_number *number = vfcal_numbers; number->word; number++)
		if (!device_property_read_u32(vf->dev, number->property, &value) &&
		    vfcal_set_number(&vf->settings, number, value))
			return dev_err_probe(vf->dev, -EINVAL, "bad %s\n", number->property);
	if (!device_property_read_string(vf->dev, "vfcal,thermal-zone", &zone) &&
	    vfcal_set_zone(&vf->settings, zone))
		return dev_err_probe(vf->dev, -EINVAL, "bad vfcal,thermal-zone\n");
	return vfcal_read_cpus(vf);
}

int vfcal_settings_read(struct vfcal *vf)
{
	const struct vfcal_settings *given = dev_get_platdata(vf->dev);
	int err = 0;

	if (given) {
		vf->settings = *given;
		cpumask_set_cpu(to_platform_device(vf->dev)->id, &vf->cpus);
	} else {
		err = vfcal_read_node(vf);
	}
	if (!cpumask_empty(&vf->cpus))
		vf->cpu_dev = get_cpu_device(cpumask_first(&vf->cpus));
	return err;
}
