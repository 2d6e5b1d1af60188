// SPDX-License-Identifier: GPL-2.0-only
/* The block's instruments: ring counters, self-test and thermometer. */
#include <linux/device.h>
#include <linux/math64.h>
#include <linux/regmap.h>

#include "vfcal.h"

/* Beyond the command's own time. It only bounds the wait for a dead block. */
#define TIMEOUT_MS 1000

static irqreturn_t vfcal_interrupt(int irq, void *data)
{
	struct vfcal *vf = data;
	unsigned int pending, enabled;

	if (regmap_read(vf->regmap, VFCAL_IRQ_STATUS, &pending) ||
	    regmap_read(vf->regmap, VFCAL_IRQ_ENABLE, &enabled) || !(pending & enabled))
		return IRQ_NONE;
	pending &= enabled;

	if (pending & VFCAL_IRQ_WINDOW) {
		/* It stays raised until the supervisor has moved the window. */
		regmap_clear_bits(vf->regmap, VFCAL_IRQ_ENABLE, VFCAL_IRQ_WINDOW);
		vfcal_control_kick(vf);
	}
	regmap_write(vf->regmap, VFCAL_IRQ_STATUS, pending);
	if (pending & VFCAL_IRQ_DONE)
		complete(&vf->measure.done);
	return IRQ_HANDLED;
}

static int vfcal_run(struct vfcal *vf, unsigned int command, unsigned int select,
		     unsigned int period, u32 *result)
{
	/* Whatever an earlier command left behind must not pass for this one's result. */
	const struct reg_sequence prepare[] = {
		{ VFCAL_CMD, VFCAL_CMD_ABORT },	   { VFCAL_IRQ_STATUS, VFCAL_IRQ_DONE },
		{ VFCAL_GATE, VFCAL_GATE_CYCLES }, { VFCAL_SELECT, select },
		{ VFCAL_PERIOD, period },
	};
	unsigned int gate_ms = VFCAL_GATE_CYCLES * MSEC_PER_SEC / vf->measure.ref_hz, status;
	int err;

	lockdep_assert_held(&vf->measure.lock);
	err = regmap_multi_reg_write(vf->regmap, prepare, ARRAY_SIZE(prepare));
	if (err)
		return err;
	reinit_completion(&vf->measure.done);
	err = regmap_set_bits(vf->regmap, VFCAL_IRQ_ENABLE, VFCAL_IRQ_DONE) ?:
		      regmap_write(vf->regmap, VFCAL_CMD, command);
	if (err)
		return err;
	if (!wait_for_completion_timeout(&vf->measure.done, msecs_to_jiffies(gate_ms + TIMEOUT_MS)))
		return -ETIMEDOUT;

	err = regmap_read(vf->regmap, VFCAL_STATUS, &status);
	if (err)
		return err;
	if (status & (VFCAL_STATUS_BUSY | VFCAL_STATUS_ERROR))
		return -EIO;
	if (status & VFCAL_STATUS_OVERFLOW)
		return -EOVERFLOW;
	return regmap_read(vf->regmap, VFCAL_RESULT, result);
}

int vfcal_count_rings(struct vfcal *vf, unsigned int command, unsigned int n, u32 *counts)
{
	int err = mutex_lock_interruptible(&vf->measure.lock);

	if (err)
		return err;
	for (unsigned int i = 0; i < n && !err; i++)
		err = vfcal_run(vf, command, i, 0, &counts[i]);
	mutex_unlock(&vf->measure.lock);
	return err;
}

int vfcal_count_line(struct vfcal *vf, unsigned int code)
{
	struct vfcal_measure *measure = &vf->measure;
	int err;

	if (code > VFCAL_MAX_CODE)
		return -EINVAL;
	err = mutex_lock_interruptible(&measure->lock);
	if (err)
		return err;
	measure->line_code = code;
	measure->line_count = 0;
	err = vfcal_run(vf, VFCAL_CMD_LINE_RING, code, 0, &measure->line_count);
	mutex_unlock(&measure->lock);
	return err;
}

int vfcal_self_test(struct vfcal *vf, unsigned int period_ps, unsigned int code)
{
	unsigned int period = period_ps / VFCAL_PERIOD_STEP_PS;
	struct vfcal_measure *measure = &vf->measure;
	int err;

	if (!period || period > VFCAL_MAX_PERIOD || period_ps % VFCAL_PERIOD_STEP_PS ||
	    code > VFCAL_MAX_CODE)
		return -EINVAL;
	err = mutex_lock_interruptible(&measure->lock);
	if (err)
		return err;
	err = vfcal_run(vf, VFCAL_CMD_SELF_TEST, code, period, &measure->test_passed);
	measure->test_period_ps = err ? 0 : period_ps;
	measure->test_code = code;
	mutex_unlock(&measure->lock);
	return err;
}

int vfcal_read_temp(struct vfcal *vf, int *temp_mc)
{
	unsigned int raw;
	int err = regmap_read(vf->regmap, VFCAL_TEMP, &raw);

	if (err)
		return err;
	*temp_mc = (s32)raw;
	return *temp_mc < VFCAL_MIN_TEMP_MC || *temp_mc > VFCAL_MAX_TEMP_MC ? -EIO : 0;
}

/* Kick the supervisor when the thermometer leaves this range. Its poll covers a failure here. */
void vfcal_watch_temp(struct vfcal *vf, int low_mc, int high_mc)
{
	regmap_write(vf->regmap, VFCAL_WINDOW_LOW, low_mc);
	regmap_write(vf->regmap, VFCAL_WINDOW_HIGH, high_mc);
	regmap_write(vf->regmap, VFCAL_IRQ_STATUS, VFCAL_IRQ_WINDOW);
	regmap_set_bits(vf->regmap, VFCAL_IRQ_ENABLE, VFCAL_IRQ_WINDOW);
}

static void vfcal_quiesce(void *data)
{
	struct vfcal *vf = data;

	regmap_write(vf->regmap, VFCAL_IRQ_ENABLE, 0);
	regmap_write(vf->regmap, VFCAL_CMD, VFCAL_CMD_ABORT);
}

int vfcal_measure_init(struct vfcal *vf, int irq)
{
	struct vfcal_measure *measure = &vf->measure;
	unsigned int id, version, n_sensors;
	int err;

	err = regmap_read(vf->regmap, VFCAL_ID, &id)					?:
		      regmap_read(vf->regmap, VFCAL_VERSION, &version)			?:
		      regmap_read(vf->regmap, VFCAL_PATH_RINGS, &measure->n_path_rings) ?:
		      regmap_read(vf->regmap, VFCAL_SENSORS, &n_sensors);
	if (err)
		return err;
	if (id != VFCAL_ID_VALUE || version != VFCAL_VERSION_VALUE ||
	    measure->n_path_rings > VFCAL_MAX_PATH_RINGS || n_sensors > VFCAL_MAX_SENSORS)
		return dev_err_probe(vf->dev, -ENODEV, "unknown block: id %#x, version %u\n", id,
				     version);
	measure->n_tv_rings = n_sensors * VFCAL_RINGS_PER_SENSOR;

	mutex_init(&measure->lock);
	init_completion(&measure->done);
	vfcal_quiesce(vf);
	err = devm_request_irq(vf->dev, irq, vfcal_interrupt, 0, dev_name(vf->dev), vf);
	if (err)
		return err;
	return devm_add_action_or_reset(vf->dev, vfcal_quiesce, vf);
}
