// SPDX-License-Identifier: GPL-2.0-only
/* The monitor block: ring counters, self-test, thermometer and fuses. */
#include "qemu/osdep.h"

#include <math.h>

#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/log.h"

#include "driver/regs.h"
#include "emul/instruments.h"
#include "vfcal.h"

#define DEFAULT_GATE INSTRUMENTS_GATE_CYCLES
#define REJECT_NS 1000
#define ALL_IRQS (VFCAL_IRQ_DONE | VFCAL_IRQ_WINDOW)

#define REG(s, offset) ((s)->regs[(offset) / 4])

struct job {
	uint32_t command, select, gate, period;
};

struct vfcal_monitor {
	SysBusDevice parent;
	MemoryRegion mmio;
	qemu_irq irq;
	QEMUTimer *timer;
	Notifier warmed;
	struct vfcal_die *die;
	struct instruments instruments;
	uint64_t seed;
	uint32_t nominal_uv;
	int32_t nominal_mc;
	struct job job; /* latched at the start of a command */
	uint32_t regs[VFCAL_LAST_REGISTER / 4 + 1];
};

DECLARE_INSTANCE_CHECKER(struct vfcal_monitor, VFCAL_MONITOR, TYPE_VFCAL_MONITOR)

static void update(struct vfcal_monitor *s)
{
	int32_t temp_mc;

	vfcal_die_now(s->die);
	temp_mc = 1000 * instruments_thermometer_c(&s->instruments);
	REG(s, VFCAL_TEMP) = temp_mc;
	if (temp_mc < (int32_t)REG(s, VFCAL_WINDOW_LOW) ||
	    temp_mc > (int32_t)REG(s, VFCAL_WINDOW_HIGH))
		REG(s, VFCAL_IRQ_STATUS) |= VFCAL_IRQ_WINDOW;
	qemu_set_irq(s->irq, !!(REG(s, VFCAL_IRQ_STATUS) & REG(s, VFCAL_IRQ_ENABLE)));
}

static void warmed(Notifier *notifier, void *data)
{
	update(container_of(notifier, struct vfcal_monitor, warmed));
}

static bool job_is_valid(const struct vfcal_monitor *s)
{
	const struct job *job = &s->job;

	switch (job->command) {
	case VFCAL_CMD_PATH_RING:
		return job->gate && job->select < REG(s, VFCAL_PATH_RINGS);
	case VFCAL_CMD_TV_RING:
		return job->gate && job->select < REG(s, VFCAL_SENSORS) * VFCAL_RINGS_PER_SENSOR;
	case VFCAL_CMD_LINE_RING:
		return job->gate;
	case VFCAL_CMD_SELF_TEST:
		return job->period;
	}
	return false;
}

static uint32_t run_job(struct vfcal_monitor *s)
{
	struct instruments *instruments = &s->instruments;
	const struct job *job = &s->job;
	size_t ring = layout_path(job->select);

	if (job->command == VFCAL_CMD_SELF_TEST)
		return instruments_self_test(instruments, job->period * VFCAL_PERIOD_STEP_PS,
					     job->select);
	if (job->command == VFCAL_CMD_LINE_RING)
		return instruments_count(instruments_line_mhz(instruments, job->select), job->gate);
	if (job->command == VFCAL_CMD_TV_RING)
		ring = layout_tv(chip_layout(s->die->chip), 0, job->select);
	return instruments_count(instruments_ring_mhz(instruments, ring), job->gate);
}

static void finish(void *opaque)
{
	struct vfcal_monitor *s = opaque;

	vfcal_die_now(s->die);
	REG(s, VFCAL_STATUS) = job_is_valid(s) ? 0 : VFCAL_STATUS_ERROR;
	REG(s, VFCAL_RESULT) = job_is_valid(s) ? run_job(s) : 0;
	if (REG(s, VFCAL_RESULT) > VFCAL_MAX_COUNT) {
		REG(s, VFCAL_RESULT) = VFCAL_MAX_COUNT;
		REG(s, VFCAL_STATUS) = VFCAL_STATUS_OVERFLOW;
	}
	if (s->die->die.fault != FAULT_LOST_INTERRUPT)
		REG(s, VFCAL_IRQ_STATUS) |= VFCAL_IRQ_DONE;
	update(s);
}

static void start(struct vfcal_monitor *s, uint32_t command)
{
	int64_t takes_ns;

	if (command == VFCAL_CMD_ABORT) {
		timer_del(s->timer);
		REG(s, VFCAL_STATUS) = 0;
		return;
	}
	if (REG(s, VFCAL_STATUS) & VFCAL_STATUS_BUSY) {
		qemu_log_mask(LOG_GUEST_ERROR, "vfcal-monitor: command while busy\n");
		return;
	}
	s->job = (struct job){ command, REG(s, VFCAL_SELECT), REG(s, VFCAL_GATE),
			       REG(s, VFCAL_PERIOD) };
	takes_ns = command == VFCAL_CMD_SELF_TEST ? INSTRUMENTS_SELF_TEST_NS :
						    s->job.gate * 1000 / INSTRUMENTS_REF_MHZ;
	if (!job_is_valid(s)) {
		qemu_log_mask(LOG_GUEST_ERROR, "vfcal-monitor: bad command %u\n", command);
		takes_ns = REJECT_NS;
	}
	REG(s, VFCAL_STATUS) = VFCAL_STATUS_BUSY;
	timer_mod(s->timer, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + takes_ns);
}

static bool is_register(hwaddr offset)
{
	return offset <= VFCAL_WINDOW_HIGH ||
	       (offset >= VFCAL_FUSE_ID_LOW && offset <= VFCAL_FUSE_GATE) ||
	       (offset >= VFCAL_FUSE_PATH(0) && offset <= VFCAL_LAST_REGISTER);
}

static uint64_t monitor_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct vfcal_monitor *s = opaque;

	if (!is_register(offset)) {
		qemu_log_mask(LOG_GUEST_ERROR, "vfcal-monitor: bad read at 0x%lx\n",
			      (unsigned long)offset);
		return 0;
	}
	if (offset == VFCAL_TEMP)
		update(s);
	return REG(s, offset);
}

static void monitor_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct vfcal_monitor *s = opaque;

	switch (offset) {
	case VFCAL_CMD:
		start(s, value);
		break;
	case VFCAL_SELECT:
		REG(s, offset) = value & VFCAL_MAX_CODE;
		break;
	case VFCAL_GATE:
		REG(s, offset) = value & VFCAL_MAX_GATE;
		break;
	case VFCAL_PERIOD:
		REG(s, offset) = value & VFCAL_MAX_PERIOD;
		break;
	case VFCAL_IRQ_STATUS:
		REG(s, offset) &= ~value;
		break;
	case VFCAL_IRQ_ENABLE:
		REG(s, offset) = value & ALL_IRQS;
		break;
	case VFCAL_WINDOW_LOW:
	case VFCAL_WINDOW_HIGH:
		REG(s, offset) = value;
		break;
	default:
		qemu_log_mask(LOG_GUEST_ERROR, "vfcal-monitor: bad write at 0x%lx\n",
			      (unsigned long)offset);
	}
	update(s);
}

static const MemoryRegionOps monitor_ops = {
	.read = monitor_read,
	.write = monitor_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void blow_fuses(struct vfcal_monitor *s)
{
	const struct chip_point at = { 0, s->nominal_mc / 1e3, s->nominal_uv / 1e6 };
	const struct chip *chip = s->die->chip;
	const struct layout *layout = chip_layout(chip);

	REG(s, VFCAL_FUSE_ID_LOW) = chip_id(chip);
	REG(s, VFCAL_FUSE_ID_HIGH) = chip_id(chip) >> 32;
	REG(s, VFCAL_FUSE_NOMINAL_UV) = s->nominal_uv;
	REG(s, VFCAL_FUSE_NOMINAL_MC) = s->nominal_mc;
	REG(s, VFCAL_FUSE_FMAX_KHZ) = (uint32_t)(1e3 * chip_value(chip, VALUE_FMAX, &at));
	REG(s, VFCAL_FUSE_DELAY_PS) = lround(chip_value(chip, VALUE_DELAY, &at));
	REG(s, VFCAL_FUSE_GATE) = DEFAULT_GATE;
	for (size_t i = 0; i < layout->n_paths; i++)
		REG(s, VFCAL_FUSE_PATH(i)) =
			instruments_count(chip_value(chip, layout_path(i), &at), DEFAULT_GATE);
	for (size_t i = 0; i < layout->n_sensors * RINGS_PER_SENSOR; i++)
		REG(s, VFCAL_FUSE_TV(i)) =
			instruments_count(chip_value(chip, layout_tv(layout, 0, i), &at),
					  DEFAULT_GATE);
}

static void vfcal_monitor_reset(DeviceState *dev)
{
	struct vfcal_monitor *s = VFCAL_MONITOR(dev);

	timer_del(s->timer);
	memset(s->regs, 0, sizeof(s->regs));
	REG(s, VFCAL_ID) = VFCAL_ID_VALUE;
	REG(s, VFCAL_VERSION) = VFCAL_VERSION_VALUE;
	REG(s, VFCAL_PATH_RINGS) = chip_layout(s->die->chip)->n_paths;
	REG(s, VFCAL_SENSORS) = chip_layout(s->die->chip)->n_sensors;
	REG(s, VFCAL_GATE) = DEFAULT_GATE;
	REG(s, VFCAL_WINDOW_LOW) = INT32_MIN;
	REG(s, VFCAL_WINDOW_HIGH) = INT32_MAX;
	blow_fuses(s);
	update(s);
}

static void vfcal_monitor_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_monitor *s = VFCAL_MONITOR(dev);
	const struct layout *layout = chip_layout(s->die->chip);

	if (layout->n_paths > VFCAL_MAX_PATH_RINGS || layout->n_sensors > VFCAL_MAX_SENSORS) {
		error_setg(errp, "%s: the block holds at most %d path rings and %d sensors",
			   s->die->chip_path, VFCAL_MAX_PATH_RINGS, VFCAL_MAX_SENSORS);
		return;
	}
	instruments_init(&s->instruments, &s->die->die, s->seed);
	s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, finish, s);
	s->warmed.notify = warmed;
	notifier_list_add(&s->die->warmed, &s->warmed);
	memory_region_init_io(&s->mmio, OBJECT(s), &monitor_ops, s, TYPE_VFCAL_MONITOR,
			      VFCAL_MMIO_SIZE);
	sysbus_init_mmio(SYS_BUS_DEVICE(s), &s->mmio);
	sysbus_init_irq(SYS_BUS_DEVICE(s), &s->irq);
}

static Property vfcal_monitor_properties[] = {
	DEFINE_PROP_LINK("die", struct vfcal_monitor, die, TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_UINT64("seed", struct vfcal_monitor, seed, 1),
	DEFINE_PROP_UINT32("nominal-uv", struct vfcal_monitor, nominal_uv, 1100000),
	DEFINE_PROP_INT32("nominal-mc", struct vfcal_monitor, nominal_mc, 40000),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_monitor_class_init(ObjectClass *oc, void *data)
{
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->desc = "The vfcal monitor block";
	dc->realize = vfcal_monitor_realize;
	dc->reset = vfcal_monitor_reset;
	device_class_set_props(dc, vfcal_monitor_properties);
}

static const TypeInfo vfcal_monitor_types[] = { {
	.name = TYPE_VFCAL_MONITOR,
	.parent = TYPE_SYS_BUS_DEVICE,
	.instance_size = sizeof(struct vfcal_monitor),
	.class_init = vfcal_monitor_class_init,
} };

DEFINE_TYPES(vfcal_monitor_types)
