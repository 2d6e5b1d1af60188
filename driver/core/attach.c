// SPDX-License-Identifier: GPL-2.0-only
/*
 * Create a device for each cpufreq policy that the owner names, on a tree that has no vfcal node.
 */
#include <linux/cpu.h>
#include <linux/cpufreq.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "vfcal.h"

#define MAX_PARAMETER_CPUS 8

static unsigned int attach[MAX_PARAMETER_CPUS], n_attach;
module_param_array(attach, uint, &n_attach, 0444);
MODULE_PARM_DESC(attach, "A CPU of each cpufreq policy to make a device for");

static DEFINE_MUTEX(vfcal_attached_lock);
static DEFINE_XARRAY(vfcal_attached); /* by CPU */

/* Before cpufreq is up, a CPU stands for itself. */
static unsigned int vfcal_first_cpu(unsigned int cpu)
{
	struct cpufreq_policy *policy = cpufreq_cpu_get(cpu);

	if (policy) {
		cpu = cpumask_first(policy->related_cpus);
		cpufreq_cpu_put(policy);
	}
	return cpu;
}

static int vfcal_add_device(unsigned int cpu, const struct vfcal_settings *settings)
{
	struct platform_device *pdev;
	int err;

	if (xa_load(&vfcal_attached, cpu) || vfcal_cpu_is_steered(cpu))
		return -EEXIST;
	pdev = platform_device_register_data(NULL, VFCAL_ATTACHED, cpu, settings,
					     sizeof(*settings));
	if (IS_ERR(pdev))
		return PTR_ERR(pdev);
	err = xa_insert(&vfcal_attached, cpu, pdev, GFP_KERNEL);
	if (err)
		platform_device_unregister(pdev);
	return err;
}

static int vfcal_attach(unsigned int cpu, const struct vfcal_settings *settings)
{
	int err;

	if (!get_cpu_device(cpu))
		return -ENODEV;
	mutex_lock(&vfcal_attached_lock);
	err = vfcal_add_device(vfcal_first_cpu(cpu), settings);
	mutex_unlock(&vfcal_attached_lock);
	return err;
}

static ssize_t attach_store(struct device_driver *driver, const char *buf, size_t count)
{
	char *copy = kstrdup(buf, GFP_KERNEL), *words = copy;
	struct vfcal_settings settings = {};
	unsigned int cpu;
	int err;

	if (!copy)
		return -ENOMEM;
	err = kstrtouint(strsep(&words, " \t\n"), 10, &cpu);
	if (!err)
		err = vfcal_settings_parse(&settings, words) ?: vfcal_attach(cpu, &settings);
	kfree(copy);
	return err ? err : count;
}
static DRIVER_ATTR_WO(attach);

static ssize_t detach_store(struct device_driver *driver, const char *buf, size_t count)
{
	struct platform_device *pdev;
	unsigned int cpu;
	int err = kstrtouint(buf, 10, &cpu);

	if (err)
		return err;
	if (!get_cpu_device(cpu))
		return -ENODEV;
	mutex_lock(&vfcal_attached_lock);
	pdev = xa_erase(&vfcal_attached, cpu) ?: xa_erase(&vfcal_attached, vfcal_first_cpu(cpu));
	platform_device_unregister(pdev);
	mutex_unlock(&vfcal_attached_lock);
	return pdev ? count : -ENODEV;
}
static DRIVER_ATTR_WO(detach);

static struct attribute *vfcal_driver_attrs[] = {
	&driver_attr_attach.attr,
	&driver_attr_detach.attr,
	NULL,
};

static const struct attribute_group vfcal_driver_group = {
	.attrs = vfcal_driver_attrs,
};

const struct attribute_group *vfcal_driver_groups[] = { &vfcal_driver_group, NULL };

/* One wrong number must not take the other domains, or a monitor, with it. */
void vfcal_attach_by_parameter(void)
{
	static const struct vfcal_settings defaults;

	for (unsigned int i = 0; i < n_attach; i++) {
		int err = vfcal_attach(attach[i], &defaults);

		if (err)
			pr_warn("vfcal: cannot attach to CPU %u: %pe\n", attach[i], ERR_PTR(err));
	}
}

/* Call once the driver's files have gone. */
void vfcal_detach_all(void)
{
	struct platform_device *pdev;
	unsigned long cpu;

	xa_for_each(&vfcal_attached, cpu, pdev) platform_device_unregister(pdev);
	xa_destroy(&vfcal_attached);
}
