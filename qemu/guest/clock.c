// SPDX-License-Identifier: GPL-2.0-only
/*
 * The emulated CPU's clock is a PLL and, if the node names a crystal, a mux that parks the CPU
 * there while the PLL changes rate. A notifier moves the mux, as on Amlogic's and Allwinner's SoCs.
 */
#include <linux/clk-provider.h>
#include <linux/clk.h>
#include <linux/device.h>
#include <linux/property.h>
#include <linux/regmap.h>

#include "clock.h"
#include "supply-regs.h"

enum { PARENT_PLL, PARENT_CRYSTAL };

struct cpu_clock {
	struct regmap *regmap;
	struct clk_hw pll, mux;
	struct notifier_block pll_notifier;
};

static unsigned long pll_recalc_rate(struct clk_hw *hw, unsigned long parent_hz)
{
	unsigned int khz = 0;

	regmap_read(container_of(hw, struct cpu_clock, pll)->regmap, SUPPLY_CLOCK_KHZ, &khz);
	return 1000UL * khz;
}

static int pll_determine_rate(struct clk_hw *hw, struct clk_rate_request *request)
{
	request->rate = rounddown(request->rate, 1000);
	return 0;
}

static int pll_set_rate(struct clk_hw *hw, unsigned long hz, unsigned long parent_hz)
{
	return regmap_write(container_of(hw, struct cpu_clock, pll)->regmap, SUPPLY_CLOCK_KHZ,
			    hz / 1000);
}

static const struct clk_ops pll_ops = {
	.recalc_rate = pll_recalc_rate,
	.determine_rate = pll_determine_rate,
	.set_rate = pll_set_rate,
};

static u8 mux_get_parent(struct clk_hw *hw)
{
	unsigned int parked = 0;

	regmap_read(container_of(hw, struct cpu_clock, mux)->regmap, SUPPLY_PARKED, &parked);
	return parked ? PARENT_CRYSTAL : PARENT_PLL;
}

static int mux_set_parent(struct clk_hw *hw, u8 parent)
{
	return regmap_write(container_of(hw, struct cpu_clock, mux)->regmap, SUPPLY_PARKED,
			    parent == PARENT_CRYSTAL);
}

static const struct clk_ops mux_ops = {
	.determine_rate = __clk_mux_determine_rate,
	.get_parent = mux_get_parent,
	.set_parent = mux_set_parent,
};

/*
 * Each move of the mux notifies the CPU clock's users, inside the PLL's own notification. Like the
 * real ones, this ignores ABORT_RATE_CHANGE and a refused move: a veto leaves the CPU parked.
 */
static int pll_event(struct notifier_block *nb, unsigned long event, void *data)
{
	struct cpu_clock *clock = container_of(nb, struct cpu_clock, pll_notifier);

	if (event == PRE_RATE_CHANGE)
		clk_hw_set_parent(&clock->mux,
				  clk_hw_get_parent_by_index(&clock->mux, PARENT_CRYSTAL));
	else if (event == POST_RATE_CHANGE)
		clk_hw_set_parent(&clock->mux, &clock->pll);
	return NOTIFY_OK;
}

static int add_pll(struct device *dev, struct cpu_clock *clock)
{
	char name[48];
	struct clk_init_data init = { .name = name, .ops = &pll_ops };

	snprintf(name, sizeof(name), "%s-pll", dev_name(dev));
	clock->pll.init = &init;
	return devm_clk_hw_register(dev, &clock->pll);
}

static int add_mux(struct device *dev, struct cpu_clock *clock)
{
	const struct clk_parent_data parents[] = {
		[PARENT_PLL] = { .hw = &clock->pll },
		[PARENT_CRYSTAL] = { .index = 0 },
	};
	struct clk_init_data init = {
		.name = dev_name(dev),
		.ops = &mux_ops,
		.parent_data = parents,
		.num_parents = ARRAY_SIZE(parents),
		.flags = CLK_SET_RATE_PARENT | CLK_SET_RATE_NO_REPARENT,
	};

	clock->mux.init = &init;
	clock->pll_notifier.notifier_call = pll_event;
	return devm_clk_hw_register(dev, &clock->mux) ?:
		       devm_clk_notifier_register(dev, clock->pll.clk, &clock->pll_notifier);
}

int supply_add_clock(struct device *dev, struct regmap *regmap)
{
	struct cpu_clock *clock = devm_kzalloc(dev, sizeof(*clock), GFP_KERNEL);
	bool parks = device_property_present(dev, "clocks");
	int err;

	if (!clock)
		return -ENOMEM;
	clock->regmap = regmap;
	err = add_pll(dev, clock);
	if (!err && parks)
		err = add_mux(dev, clock);
	if (err)
		return err;
	return devm_of_clk_add_hw_provider(dev, of_clk_hw_simple_get,
					   parks ? &clock->mux : &clock->pll);
}
