// SPDX-License-Identifier: GPL-2.0-only
/* Connect the monitor block to QEMU's bus, clock and interrupt controller. */
#include "qemu/osdep.h"

#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/log.h"

#include "sim/regverilog.h"
#include "vfcal.h"

struct vfcal_monitor {
	SysBusDevice parent;
	MemoryRegion mmio;
	qemu_irq irq;
	QEMUTimer *timer;
	Notifier warmed;
	struct vfcal_die *die;
	struct regmodel_options options;
	char *verilog; /* a library of mk/rtl.mk, to run in place of the C model */
	bool wishbone;
	struct regmodel model;
	struct regblock *block;
};

DECLARE_INSTANCE_CHECKER(struct vfcal_monitor, VFCAL_MONITOR, TYPE_VFCAL_MONITOR)

/* Bring the block up to the present, and the timer and the line up to the block. */
static void update(void *opaque)
{
	struct vfcal_monitor *s = opaque;
	int64_t next_ns = s->block->advance(s->block, vfcal_die_now(s->die)->now_ns);

	if (next_ns == REGBLOCK_IDLE)
		timer_del(s->timer);
	else
		timer_mod(s->timer, next_ns);
	qemu_set_irq(s->irq, s->block->interrupt(s->block));
}

static void warmed(Notifier *notifier, void *data)
{
	update(container_of(notifier, struct vfcal_monitor, warmed));
}

static void log_error(int err, const char *access, hwaddr offset)
{
	if (err)
		qemu_log_mask(LOG_GUEST_ERROR, "vfcal-monitor: bad %s at 0x%" HWADDR_PRIx ": %s\n",
			      access, offset, strerror(-err));
}

static uint64_t monitor_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct vfcal_monitor *s = opaque;
	uint32_t value;

	update(s);
	log_error(s->block->read(s->block, offset, &value), "read", offset);
	return value;
}

static void monitor_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct vfcal_monitor *s = opaque;

	update(s);
	log_error(s->block->write(s->block, offset, value), "write", offset);
	update(s);
}

static const MemoryRegionOps monitor_ops = {
	.read = monitor_read,
	.write = monitor_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void vfcal_monitor_reset(DeviceState *dev)
{
	struct vfcal_monitor *s = VFCAL_MONITOR(dev);

	s->block->reset(s->block);
	update(s);
}

static struct regblock *open_block(struct vfcal_monitor *s, struct message *msg)
{
	if (regmodel_check_chip(s->die->chip, s->die->chip_path, msg))
		return NULL;
	if (s->verilog)
		return regverilog_open(s->verilog,
				       s->wishbone ? REGVERILOG_WISHBONE : REGVERILOG_APB,
				       &s->die->die, &s->options, msg);
	regmodel_init(&s->model, &s->die->die, &s->options);
	return &s->model.block;
}

static void vfcal_monitor_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_monitor *s = VFCAL_MONITOR(dev);
	struct message msg;

	s->block = open_block(s, &msg);
	if (!s->block) {
		error_setg(errp, "%s", msg.text);
		return;
	}
	s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, update, s);
	s->warmed.notify = warmed;
	notifier_list_add(&s->die->warmed, &s->warmed);
	memory_region_init_io(&s->mmio, OBJECT(s), &monitor_ops, s, TYPE_VFCAL_MONITOR,
			      VFCAL_MMIO_SIZE);
	sysbus_init_mmio(SYS_BUS_DEVICE(s), &s->mmio);
	sysbus_init_irq(SYS_BUS_DEVICE(s), &s->irq);
}

static Property vfcal_monitor_properties[] = {
	DEFINE_PROP_LINK("die", struct vfcal_monitor, die, TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_UINT64("seed", struct vfcal_monitor, options.seed, 1),
	DEFINE_PROP_UINT32("nominal-uv", struct vfcal_monitor, options.nominal_uv, 1100000),
	DEFINE_PROP_INT32("nominal-mc", struct vfcal_monitor, options.nominal_mc, 40000),
	DEFINE_PROP_BOOL("self-test", struct vfcal_monitor, options.self_test, true),
	DEFINE_PROP_BOOL("fuses", struct vfcal_monitor, options.fuses, true),
	DEFINE_PROP_STRING("verilog", struct vfcal_monitor, verilog),
	DEFINE_PROP_BOOL("wishbone", struct vfcal_monitor, wishbone, false),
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
