// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tell the emulator when a trial starts and ends, since its referee judges everything else. The
 * news comes from the vfcal driver's tracepoint, and changes nothing in how the chip behaves.
 */
#include <linux/cpu.h>
#include <linux/device.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/regmap.h>
#include <linux/tracepoint.h>

#include "supply-regs.h"
#include "trial-marker.h"

struct trial_marker {
	struct device_node *node;
	struct regmap *regmap;
	struct notifier_block module_notifier;
};

static void mark_trial(void *data, unsigned int cpu, bool running)
{
	struct device_node *clock = of_parse_phandle(get_cpu_device(cpu)->of_node, "clocks", 0);
	struct trial_marker *marker = data;

	if (clock == marker->node)
		regmap_write(marker->regmap, SUPPLY_IN_TRIAL, running);
	of_node_put(clock);
}

static int module_event(struct notifier_block *nb, unsigned long state, void *data)
{
	struct trial_marker *marker = container_of(nb, struct trial_marker, module_notifier);
	const struct module *module = ((struct tp_module *)data)->mod;

	for (unsigned int i = 0; i < module->num_tracepoints; i++) {
		struct tracepoint *point = tracepoint_ptr_deref(&module->tracepoints_ptrs[i]);

		if (strcmp(point->name, "vfcal_trial") != 0)
			continue;
		if (state == MODULE_STATE_COMING)
			tracepoint_probe_register(point, mark_trial, marker);
		else
			tracepoint_probe_unregister(point, mark_trial, marker);
	}
	return NOTIFY_OK;
}

int supply_mark_trials(struct device *dev, struct regmap *regmap)
{
	struct trial_marker *marker = devm_kzalloc(dev, sizeof(*marker), GFP_KERNEL);

	if (!marker)
		return -ENOMEM;
	marker->node = dev->of_node;
	marker->regmap = regmap;
	marker->module_notifier.notifier_call = module_event;
	return register_tracepoint_module_notifier(&marker->module_notifier);
}
