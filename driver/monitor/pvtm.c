// SPDX-License-Identifier: GPL-2.0-only
/*
 * Drive Rockchip's process, voltage and temperature monitor (PVTM), which has a few rings beside
 * each cluster of CPUs, and one counter. docs/pvtm.md says where the facts come from, and which are
 * inferred.
 */
#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/mfd/syscon.h>
#include <linux/of.h>
#include <linux/regmap.h>
#include <linux/reset.h>

#include "pvtm.h"

/* The control bits, above each counter's own shift. */
#define PVTM_START BIT(0)
#define PVTM_ENABLE BIT(1)
#define PVTM_SELECT_SHIFT 2

#define PVTM_GATE_CYCLES 4096
#define PVTM_RESET_US 2
#define PVTM_POLL_US 20
#define PVTM_TIMEOUT_US 10000

struct pvtm_layout {
	bool in_syscon; /* the registers are the parent node's, and shared with other counters */
	unsigned int control, gate, status, count;
	unsigned int high_select; /* a register for the ring number's next bit, or 0 */
	unsigned int control_shift, select_bits, n_rings;
	u32 done;
};

struct pvtm {
	const struct pvtm_layout *layout;
	struct regmap *regmap;
	struct reset_control *resets;
	unsigned int gate_us;
};

static const struct regmap_config pvtm_regmap_config = {
	.reg_bits = 32,
	.val_bits = 32,
	.reg_stride = 4,
	.max_register = 0x84,
};

/* The upper half of the word names the bits to change, so counters share a register unlocked. */
static u32 masked(u32 mask, u32 bits)
{
	return mask << 16 | (bits & mask);
}

static int pvtm_control(const struct pvtm *pvtm, u32 mask, u32 bits)
{
	return regmap_write(pvtm->regmap, pvtm->layout->control,
			    masked(mask, bits) << pvtm->layout->control_shift);
}

static int pvtm_stop(const struct pvtm *pvtm)
{
	return pvtm_control(pvtm, PVTM_START, 0) ?: pvtm_control(pvtm, PVTM_ENABLE, 0);
}

static int pvtm_reset(const struct pvtm *pvtm)
{
	int ret = reset_control_assert(pvtm->resets);

	if (ret)
		return ret;
	udelay(PVTM_RESET_US);
	return reset_control_deassert(pvtm->resets);
}

static int pvtm_select(const struct pvtm *pvtm, unsigned int ring)
{
	const struct pvtm_layout *layout = pvtm->layout;
	int ret;

	ret = pvtm_control(pvtm, (BIT(layout->select_bits) - 1) << PVTM_SELECT_SHIFT,
			   ring << PVTM_SELECT_SHIFT);
	if (ret || !layout->high_select)
		return ret;
	return regmap_write(pvtm->regmap, layout->high_select,
			    masked(1, ring >> layout->select_bits));
}

/* Firmware may have left start set, after a boot or a resume. Only its rising edge counts. */
static int pvtm_start(const struct pvtm *pvtm, unsigned int ring, unsigned int gate_cycles)
{
	int ret;

	ret = pvtm_reset(pvtm);
	if (!ret)
		ret = pvtm_control(pvtm, PVTM_START, 0);
	if (!ret)
		ret = pvtm_control(pvtm, PVTM_ENABLE, PVTM_ENABLE);
	if (!ret)
		ret = pvtm_select(pvtm, ring);
	if (!ret)
		ret = regmap_write(pvtm->regmap, pvtm->layout->gate, gate_cycles);
	return ret ?: pvtm_control(pvtm, PVTM_START, PVTM_START);
}

static int pvtm_collect(const struct pvtm *pvtm, u32 *count)
{
	const struct pvtm_layout *layout = pvtm->layout;
	u32 status;
	int ret;

	/* With no reset line, "done" may at first be the last count's. */
	fsleep(pvtm->gate_us);
	ret = regmap_read_poll_timeout(pvtm->regmap, layout->status, status, status & layout->done,
				       PVTM_POLL_US, PVTM_TIMEOUT_US);
	return ret ?: regmap_read(pvtm->regmap, layout->count, count);
}

/* There is no interrupt, so every count is polled. */
static int pvtm_count_ring(struct vfcal_monitor *monitor, enum vfcal_ring_kind kind,
			   unsigned int ring, bool polled, u32 *count)
{
	const struct pvtm *pvtm = monitor->priv;
	int ret, stopped;

	ret = pvtm_start(pvtm, ring, monitor->gate_cycles) ?: pvtm_collect(pvtm, count);
	/* A ring that is left running wears, and would then read as a slower chip. */
	stopped = pvtm_stop(pvtm);
	return ret ?: stopped;
}

static struct regmap *pvtm_get_regmap(struct platform_device *pdev,
				      const struct pvtm_layout *layout)
{
	void __iomem *base;

	if (layout->in_syscon)
		return syscon_node_to_regmap(pdev->dev.of_node->parent);
	base = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(base))
		return ERR_CAST((void __force *)base);
	return devm_regmap_init_mmio(&pdev->dev, base, &pvtm_regmap_config);
}

/* The clocks stay on, so that a count within a change of frequency takes no lock of theirs. */
static int pvtm_get_clocks(struct vfcal_monitor *monitor, const struct pvtm_layout *layout)
{
	struct device *dev = monitor->dev;
	struct clk *clk;

	if (!layout->in_syscon) {
		clk = devm_clk_get_enabled(dev, "pclk");
		if (IS_ERR(clk))
			return dev_err_probe(dev, PTR_ERR(clk), "no bus clock\n");
	}
	clk = devm_clk_get_enabled(dev, "ref");
	if (IS_ERR(clk))
		return dev_err_probe(dev, PTR_ERR(clk), "no reference clock\n");
	monitor->ref_hz = clk_get_rate(clk);
	if (!monitor->ref_hz)
		return dev_err_probe(dev, -EINVAL, "the reference clock has no rate\n");
	return 0;
}

static int pvtm_probe(struct vfcal_monitor *monitor, struct platform_device *pdev, const void *data)
{
	struct device *dev = &pdev->dev;
	struct pvtm *pvtm;
	int ret;

	pvtm = devm_kzalloc(dev, sizeof(*pvtm), GFP_KERNEL);
	if (!pvtm)
		return -ENOMEM;
	pvtm->layout = data;
	pvtm->regmap = pvtm_get_regmap(pdev, pvtm->layout);
	if (IS_ERR(pvtm->regmap))
		return dev_err_probe(dev, PTR_ERR(pvtm->regmap), "cannot reach the registers\n");
	pvtm->resets = devm_reset_control_array_get_optional_exclusive(dev);
	if (IS_ERR(pvtm->resets))
		return dev_err_probe(dev, PTR_ERR(pvtm->resets), "cannot get the resets\n");
	ret = pvtm_get_clocks(monitor, pvtm->layout);
	if (ret)
		return ret;
	pvtm->gate_us = DIV64_U64_ROUND_UP((u64)PVTM_GATE_CYCLES * USEC_PER_SEC, monitor->ref_hz);

	monitor->priv = pvtm;
	monitor->gate_cycles = PVTM_GATE_CYCLES;
	monitor->n_rings[VFCAL_PATH_RING] = pvtm->layout->n_rings;
	return pvtm_reset(pvtm) ?: pvtm_stop(pvtm);
}

static const struct vfcal_monitor_ops pvtm_ops = {
	.name = "pvtm",
	.probe = pvtm_probe,
	.count_ring = pvtm_count_ring,
};

static const struct pvtm_layout rk3399_little = {
	.in_syscon = true,
	.control = 0xe600,
	.gate = 0xe604,
	.status = 0xe620,
	.count = 0xe624,
	.select_bits = 2,
	.n_rings = 4,
	.done = BIT(0),
};

static const struct pvtm_layout rk3399_big = {
	.in_syscon = true,
	.control = 0xe600,
	.gate = 0xe608,
	.status = 0xe620,
	.count = 0xe628,
	.high_select = 0xe614,
	.control_shift = 4,
	.select_bits = 2,
	.n_rings = 6,
	.done = BIT(1),
};

static const struct pvtm_layout rk35xx = {
	.control = 0x4,
	.gate = 0x8,
	.status = 0x80,
	.count = 0x84,
	.select_bits = 3,
	.n_rings = 7,
	.done = BIT(0),
};

const struct vfcal_monitor_type vfcal_pvtm_rk3399_little = { &pvtm_ops, &rk3399_little };
const struct vfcal_monitor_type vfcal_pvtm_rk3399_big = { &pvtm_ops, &rk3399_big };
const struct vfcal_monitor_type vfcal_pvtm_rk35xx = { &pvtm_ops, &rk35xx };
