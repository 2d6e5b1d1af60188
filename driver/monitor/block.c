// SPDX-License-Identifier: GPL-2.0-only
/* Drive vfcal's own monitor block: its ring counters, self-test, thermometer and fuses. */
#include <linux/clk.h>
#include <linux/completion.h>
#include <linux/interrupt.h>
#include <linux/math64.h>
#include <linux/regmap.h>

#include "monitor.h"

/* Beyond the command's own time. It only bounds the wait for a dead block. */
#define TIMEOUT_MS 1000
#define POLL_US 50

struct vfcal_block {
	struct vfcal_monitor *monitor;
	struct regmap *regmap;
	struct completion done;
	struct vfcal_fuses fuses;
	unsigned int gate_us;
	bool has_irq;
};

struct vfcal_command {
	unsigned int code, select, period;
	bool polled;
};

static irqreturn_t vfcal_block_interrupt(int irq, void *data)
{
	struct vfcal_block *block = data;
	unsigned int pending, enabled;

	if (regmap_read(block->regmap, VFCAL_IRQ_STATUS, &pending) ||
	    regmap_read(block->regmap, VFCAL_IRQ_ENABLE, &enabled) || !(pending & enabled))
		return IRQ_NONE;
	pending &= enabled;

	if (pending & VFCAL_IRQ_WINDOW) {
		/* It stays raised until the supervisor has moved the window. */
		regmap_clear_bits(block->regmap, VFCAL_IRQ_ENABLE, VFCAL_IRQ_WINDOW);
		mod_delayed_work(system_highpri_wq, block->monitor->supervisor, 0);
	}
	regmap_write(block->regmap, VFCAL_IRQ_STATUS, pending);
	if (pending & VFCAL_IRQ_DONE)
		complete(&block->done);
	return IRQ_HANDLED;
}

static int vfcal_block_wait(struct vfcal_block *block, bool polled, unsigned int *status)
{
	unsigned int timeout_ms = block->gate_us / USEC_PER_MSEC + TIMEOUT_MS;

	if (polled)
		return regmap_read_poll_timeout(block->regmap, VFCAL_STATUS, *status,
						!(*status & VFCAL_STATUS_BUSY), POLL_US,
						timeout_ms * USEC_PER_MSEC);
	if (!wait_for_completion_timeout(&block->done, msecs_to_jiffies(timeout_ms)))
		return -ETIMEDOUT;
	return regmap_read(block->regmap, VFCAL_STATUS, status);
}

static int vfcal_block_run(struct vfcal_block *block, struct vfcal_command command, u32 *result)
{
	/* Whatever an earlier command left behind must not pass for this one's result. */
	const struct reg_sequence prepare[] = {
		{ VFCAL_CMD, VFCAL_CMD_ABORT },	   { VFCAL_IRQ_STATUS, VFCAL_IRQ_DONE },
		{ VFCAL_GATE, VFCAL_GATE_CYCLES }, { VFCAL_SELECT, command.select },
		{ VFCAL_PERIOD, command.period },
	};
	bool polled = command.polled || !block->has_irq;
	unsigned int status;
	int err;

	err = regmap_multi_reg_write(block->regmap, prepare, ARRAY_SIZE(prepare));
	if (err)
		return err;
	reinit_completion(&block->done);
	err = regmap_update_bits(block->regmap, VFCAL_IRQ_ENABLE, VFCAL_IRQ_DONE,
				 polled ? 0 : VFCAL_IRQ_DONE);
	if (!err)
		err = regmap_write(block->regmap, VFCAL_CMD, command.code) ?:
			      vfcal_block_wait(block, polled, &status);
	/* Left to run, it could take the logic out of service when nobody expects that. */
	if (err == -ETIMEDOUT)
		regmap_write(block->regmap, VFCAL_CMD, VFCAL_CMD_ABORT);
	if (err)
		return err;
	if (status & (VFCAL_STATUS_BUSY | VFCAL_STATUS_ERROR))
		return -EIO;
	if (status & VFCAL_STATUS_OVERFLOW)
		return -EOVERFLOW;
	return regmap_read(block->regmap, VFCAL_RESULT, result);
}

static int vfcal_block_count_ring(struct vfcal_monitor *monitor, enum vfcal_ring_kind kind,
				  unsigned int ring, bool polled, u32 *count)
{
	const struct vfcal_command command = {
		.code = kind == VFCAL_TV_RING ? VFCAL_CMD_TV_RING : VFCAL_CMD_PATH_RING,
		.select = ring,
		.polled = polled,
	};

	return vfcal_block_run(monitor->priv, command, count);
}

static int vfcal_block_count_line(struct vfcal_monitor *monitor, unsigned int code, u32 *count)
{
	const struct vfcal_command command = { .code = VFCAL_CMD_LINE_RING, .select = code };

	return code > VFCAL_MAX_CODE ? -EINVAL : vfcal_block_run(monitor->priv, command, count);
}

static int vfcal_block_self_test(struct vfcal_monitor *monitor, unsigned int period_ps,
				 unsigned int code, u32 *passed)
{
	const struct vfcal_command command = {
		.code = VFCAL_CMD_SELF_TEST,
		.select = code,
		.period = period_ps / VFCAL_PERIOD_STEP_PS,
	};

	if (!command.period || command.period > VFCAL_MAX_PERIOD ||
	    period_ps % VFCAL_PERIOD_STEP_PS || code > VFCAL_MAX_CODE)
		return -EINVAL;
	return vfcal_block_run(monitor->priv, command, passed);
}

static int vfcal_block_read_temp(struct vfcal_monitor *monitor, int *temp_mc)
{
	struct vfcal_block *block = monitor->priv;
	unsigned int raw;
	int err = regmap_read(block->regmap, VFCAL_TEMP, &raw);

	if (!err)
		*temp_mc = (s32)raw;
	return err;
}

/* The supervisor's slow poll covers an interrupt that is lost. */
static bool vfcal_block_watch_temp(struct vfcal_monitor *monitor, int low_mc, int high_mc)
{
	struct vfcal_block *block = monitor->priv;
	const struct reg_sequence window[] = {
		{ VFCAL_WINDOW_LOW, low_mc },
		{ VFCAL_WINDOW_HIGH, high_mc },
		{ VFCAL_IRQ_STATUS, VFCAL_IRQ_WINDOW },
	};

	return block->has_irq &&
	       !regmap_multi_reg_write(block->regmap, window, ARRAY_SIZE(window)) &&
	       !regmap_set_bits(block->regmap, VFCAL_IRQ_ENABLE, VFCAL_IRQ_WINDOW);
}

static void vfcal_block_quiesce(void *data)
{
	struct vfcal_block *block = data;

	regmap_write(block->regmap, VFCAL_IRQ_ENABLE, 0);
	regmap_write(block->regmap, VFCAL_CMD, VFCAL_CMD_ABORT);
}

static struct regmap *vfcal_block_regmap(struct vfcal_block *block, struct platform_device *pdev)
{
	static const struct regmap_config config = {
		.reg_bits = 32,
		.reg_stride = 4,
		.val_bits = 32,
		.max_register = VFCAL_LAST_REGISTER,
	};
	struct regmap *bridged = dev_get_regmap(pdev->dev.parent, NULL);
	void __iomem *base;

	if (bridged && !platform_get_resource(pdev, IORESOURCE_MEM, 0)) {
		/* The interrupt's handler could not wait for such a bus. */
		block->has_irq = false;
		return bridged;
	}
	base = devm_platform_ioremap_resource(pdev, 0);
	return IS_ERR(base) ? ERR_CAST(base) : devm_regmap_init_mmio(&pdev->dev, base, &config);
}

static int vfcal_block_map(struct vfcal_block *block, struct platform_device *pdev)
{
	struct vfcal_monitor *monitor = block->monitor;
	struct clk *ref;

	block->regmap = vfcal_block_regmap(block, pdev);
	if (IS_ERR(block->regmap))
		return PTR_ERR(block->regmap);

	ref = devm_clk_get_enabled(&pdev->dev, "ref");
	if (IS_ERR(ref))
		return dev_err_probe(&pdev->dev, PTR_ERR(ref), "no reference clock\n");
	monitor->ref_hz = clk_get_rate(ref);
	if (!monitor->ref_hz)
		return dev_err_probe(&pdev->dev, -EINVAL, "the reference clock has no rate\n");
	monitor->gate_cycles = VFCAL_GATE_CYCLES;
	block->gate_us = div64_ul((u64)VFCAL_GATE_CYCLES * USEC_PER_SEC, monitor->ref_hz);
	return 0;
}

static int vfcal_block_identify(struct vfcal_block *block)
{
	struct vfcal_monitor *monitor = block->monitor;
	u32 id, version, n_paths, n_sensors, temp;

	if (regmap_read(block->regmap, VFCAL_ID, &id) ||
	    regmap_read(block->regmap, VFCAL_VERSION, &version) ||
	    regmap_read(block->regmap, VFCAL_PATH_RINGS, &n_paths) ||
	    regmap_read(block->regmap, VFCAL_SENSORS, &n_sensors) ||
	    regmap_read(block->regmap, VFCAL_TEMP, &temp))
		return -EIO;
	if (id != VFCAL_ID_VALUE || version != VFCAL_VERSION_VALUE ||
	    n_paths > VFCAL_MAX_PATH_RINGS || n_sensors > VFCAL_MAX_SENSORS)
		return dev_err_probe(monitor->dev, -ENODEV, "unknown block: id %#x, version %u\n",
				     id, version);
	monitor->n_rings[VFCAL_PATH_RING] = n_paths;
	monitor->n_rings[VFCAL_TV_RING] = n_sensors * VFCAL_RINGS_PER_SENSOR;
	monitor->has_thermometer = temp != VFCAL_TEMP_NONE;
	return 0;
}

/* Fuses that were never blown, or never built, read as 0. */
static int vfcal_block_read_fuses(struct vfcal_block *block)
{
	struct vfcal_fuses *fuses = &block->fuses;
	u32 id[2];
	const struct {
		unsigned int reg;
		void *words;
		size_t n;
	} all[] = {
		{ VFCAL_FUSE_ID_LOW, id, ARRAY_SIZE(id) },
		{ VFCAL_FUSE_NOMINAL_UV, &fuses->nominal_uv, 1 },
		{ VFCAL_FUSE_NOMINAL_MC, &fuses->nominal_mc, 1 },
		{ VFCAL_FUSE_FMAX_KHZ, &fuses->fmax_khz, 1 },
		{ VFCAL_FUSE_DELAY_PS, &fuses->delay_ps, 1 },
		{ VFCAL_FUSE_GATE, &fuses->gate_cycles, 1 },
		{ VFCAL_FUSE_PATH(0), fuses->counts[VFCAL_PATH_RING], VFCAL_MAX_PATH_RINGS },
		{ VFCAL_FUSE_TV(0), fuses->counts[VFCAL_TV_RING], VFCAL_MAX_TV_RINGS },
	};

	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		int err = regmap_bulk_read(block->regmap, all[i].reg, all[i].words, all[i].n);

		if (err)
			return err;
	}
	fuses->chip_id = (u64)id[1] << 32 | id[0];
	if (fuses->gate_cycles)
		block->monitor->fuses = fuses;
	return 0;
}

static int vfcal_block_probe(struct vfcal_monitor *monitor, struct platform_device *pdev,
			     const void *data)
{
	const struct vfcal_command line = { .code = VFCAL_CMD_LINE_RING, .polled = true };
	int irq = platform_get_irq_optional(pdev, 0), err;
	struct vfcal_block *block;
	u32 count;

	if (irq < 0 && irq != -ENXIO)
		return irq;
	block = devm_kzalloc(&pdev->dev, sizeof(*block), GFP_KERNEL);
	if (!block)
		return -ENOMEM;
	block->monitor = monitor;
	block->has_irq = irq > 0;
	init_completion(&block->done);
	monitor->priv = block;

	err = vfcal_block_map(block, pdev);
	if (!err)
		err = vfcal_block_identify(block) ?: vfcal_block_read_fuses(block);
	if (err)
		return err;
	vfcal_block_quiesce(block);
	/* A block with no delay line flags its commands as errors. */
	monitor->has_self_test = vfcal_block_run(block, line, &count) != -EIO;

	if (block->has_irq) {
		err = devm_request_irq(&pdev->dev, irq, vfcal_block_interrupt, 0,
				       dev_name(&pdev->dev), block);
		if (err)
			return err;
	}
	return devm_add_action_or_reset(&pdev->dev, vfcal_block_quiesce, block);
}

static const struct vfcal_monitor_ops vfcal_block_ops = {
	.name = "block",
	.has_tv_sensors = true,
	.probe = vfcal_block_probe,
	.count_ring = vfcal_block_count_ring,
	.count_line = vfcal_block_count_line,
	.self_test = vfcal_block_self_test,
	.read_temp = vfcal_block_read_temp,
	.watch_temp = vfcal_block_watch_temp,
};

const struct vfcal_monitor_type vfcal_block_v1 = { .ops = &vfcal_block_ops };
