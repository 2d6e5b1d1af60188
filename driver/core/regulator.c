// SPDX-License-Identifier: GPL-2.0-only
/* The driver is a consumer of the domain's regulator in its own right, beside the OPP core. */
#include <linux/of.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/slab.h>
#include <linux/sort.h>

#include "tree.h"
#include "vfcal.h"

int vfcal_request_rail(struct vfcal_platform *platform, int min_uv, int max_uv)
{
	return regulator_set_voltage(to_vfcal(platform)->supply.regulator, min_uv, max_uv);
}

int vfcal_read_rail(struct vfcal_platform *platform)
{
	struct regulator *regulator = to_vfcal(platform)->supply.regulator;

	return regulator ? regulator_get_voltage(regulator) : -ENODEV;
}

int vfcal_resend_rail(struct vfcal_platform *platform)
{
	return regulator_sync_voltage(to_vfcal(platform)->supply.regulator);
}

/* What the regulator reports, between changes of frequency. */
int vfcal_supply_uv(struct vfcal *vf)
{
	int uv = down_interruptible(&vf->clock_lock);

	if (uv)
		return uv;
	uv = vfcal_read_rail(&vf->platform);
	up(&vf->clock_lock);
	return uv;
}

static int vfcal_compare_uv(const void *a, const void *b)
{
	return *(const int *)a - *(const int *)b;
}

/* Selectors come in any order, and those outside the board's constraints list as 0. */
static void vfcal_list_voltages(struct regulator *regulator, struct vfcal_voltages *voltages)
{
	int n = regulator_count_voltages(regulator);
	int *uv = n > 0 ? kcalloc(n, sizeof(*uv), GFP_KERNEL) : NULL;

	if (!uv)
		return;
	for (int i = 0; i < n; i++)
		uv[i] = max(0, regulator_list_voltage(regulator, i));
	sort(uv, n, sizeof(*uv), vfcal_compare_uv, NULL);
	for (int i = 0; i < n; i++)
		if (uv[i] && !vfcal_voltages_append(voltages, uv[i]))
			break;
	kfree(uv);
}

/* Fill in the regulator's voltages and the step limit, and bring the ceiling down to one. */
enum vfcal_refusal vfcal_supply_describe(struct vfcal *vf)
{
	struct vfcal_limits *limits = &vf->sup.limits;
	struct vfcal_voltages *voltages = &limits->voltages;
	struct vfcal_rail *rail = &vf->sup.rail;
	int top_uv = limits->stock_uv[limits->n_opps - 1], gap_uv;

	if (!vf->supply.regulator)
		return VFCAL_REFUSAL_NO_SUPPLY;
	*voltages = vf->topology.pwm;
	rail->tolerance_uv = voltages->n_ranges ? voltages->ranges[0].step_uv / 2 + 1 : 0;
	if (!voltages->n_ranges)
		vfcal_list_voltages(vf->supply.regulator, voltages);
	if (limits->ceiling_uv > top_uv)
		limits->ceiling_uv = max(vfcal_round_down_uv(voltages, limits->ceiling_uv), top_uv);

	gap_uv = vfcal_widest_gap_uv(voltages, limits->floor_uv, limits->ceiling_uv);
	rail->max_step_uv = vf->settings.max_step_uv ?: max(VFCAL_DEFAULT_MAX_STEP_UV, gap_uv);
	rail->settle_us = vf->settings.settle_us;
	if (voltages->n_ranges == 1 && voltages->ranges[0].first_uv == voltages->ranges[0].last_uv)
		return VFCAL_REFUSAL_FIXED_RAIL;
	return gap_uv > rail->max_step_uv ? VFCAL_REFUSAL_WIDE_GAP : VFCAL_STEERABLE;
}

/* This comes after each request of any consumer, even one that leaves the voltage as it was. */
static int vfcal_supply_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct vfcal_supply *supply = container_of(nb, struct vfcal_supply, notifier);

	if (event == REGULATOR_EVENT_VOLTAGE_CHANGE && (unsigned long)data != supply->told_uv) {
		supply->told_uv = (unsigned long)data;
		atomic_inc(&supply->changes);
	}
	return NOTIFY_OK;
}

static int vfcal_supply_get(struct vfcal_supply *supply)
{
	/* The plain getter would hand over a dummy where there is no regulator. */
	struct regulator *regulator = regulator_get_optional(supply->consumer, supply->name);

	supply->regulator = IS_ERR(regulator) ? NULL : regulator;
	if (IS_ERR(regulator))
		return PTR_ERR(regulator);
	supply->notifier.notifier_call = vfcal_supply_event;
	regulator_register_notifier(regulator, &supply->notifier);
	return 0;
}

/* Our vote keeps the rail on while the OPP core enters its OPP again. */
int vfcal_supply_take(struct vfcal *vf)
{
	int err = regulator_enable(vf->supply.regulator);

	vf->supply.enabled = !err;
	return err;
}

/* Only putting a consumer withdraws its request without moving the rail. Takes a fresh one. */
void vfcal_supply_release(struct vfcal *vf)
{
	struct vfcal_supply *supply = &vf->supply;

	if (!supply->enabled)
		return;
	supply->enabled = false;
	regulator_unregister_notifier(supply->regulator, &supply->notifier);
	if (vf->table.core_is_off) {
		/* The last vote to go would switch the CPUs off. */
		dev_warn(vf->dev, "the regulator fails, so one consumer of it stays behind\n");
		regulator_set_voltage(supply->regulator, vf->sup.rail.request_uv, INT_MAX);
	} else {
		regulator_disable(supply->regulator);
		regulator_put(supply->regulator);
	}
	vfcal_supply_get(supply);
}

static void vfcal_consumer_release(struct device *consumer)
{
	of_node_put(consumer->of_node);
	kfree(consumer);
}

static void vfcal_consumer_remove(void *consumer)
{
	device_unregister(consumer);
}

/* A second consumer on the CPU's own device would clash with the OPP core's in sysfs. */
static int vfcal_add_consumer(struct vfcal *vf)
{
	struct device *consumer = kzalloc(sizeof(*consumer), GFP_KERNEL);
	int err;

	if (!consumer)
		return -ENOMEM;
	device_initialize(consumer);
	consumer->parent = vf->dev;
	consumer->release = vfcal_consumer_release;
	consumer->of_node = vfcal_tree_supplied_cpu(vf->cpu_dev->of_node);
	err = dev_set_name(consumer, "%s.rail", dev_name(vf->dev)) ?: device_add(consumer);
	if (err) {
		put_device(consumer);
		return err;
	}
	vf->supply.consumer = consumer;
	return devm_add_action_or_reset(vf->dev, vfcal_consumer_remove, consumer);
}

/* Whether the node's vdd-supply, if it has one, is also the CPUs' supply. */
bool vfcal_supply_is_the_cpus(struct vfcal *vf)
{
	struct device_node *ours = of_parse_phandle(vf->dev->of_node, "vdd-supply", 0);
	struct device_node *cpu = vfcal_tree_supplied_cpu(vf->cpu_dev->of_node), *theirs;
	char property[sizeof(vf->topology.supply) + sizeof("-supply")];

	snprintf(property, sizeof(property), "%s-supply", vf->topology.supply);
	theirs = of_parse_phandle(cpu, property, 0);
	of_node_put(theirs);
	of_node_put(cpu);
	of_node_put(ours);
	return !ours || ours == theirs;
}

static void vfcal_supply_exit(void *data)
{
	struct vfcal_supply *supply = data;

	if (!supply->regulator)
		return;
	regulator_unregister_notifier(supply->regulator, &supply->notifier);
	regulator_put(supply->regulator);
}

/* A domain that is refused still reports its rail, if it has one. */
int vfcal_supply_init(struct vfcal *vf)
{
	struct vfcal_supply *supply = &vf->supply;
	int err;

	if (device_property_present(vf->dev, "vdd-supply")) {
		supply->consumer = vf->dev;
		supply->name = "vdd";
	} else if (vf->topology.supply[0]) {
		supply->name = vf->topology.supply;
		err = vfcal_add_consumer(vf);
		if (err)
			return err;
	} else {
		return 0;
	}
	err = vfcal_supply_get(supply);
	if (err && !vf->topology.refusal)
		return dev_err_probe(vf->dev, err, "no regulator\n");
	return devm_add_action_or_reset(vf->dev, vfcal_supply_exit, supply);
}
