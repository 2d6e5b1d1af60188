// SPDX-License-Identifier: GPL-2.0-only
/* The board's regulator and clock for one die. */
#include "qemu/osdep.h"

#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include <math.h>
#include "qemu/log.h"

#include "supply-regs.h"
#include "vfcal.h"

#define STEP_UV DIE_RAIL_STEP_UV

struct vfcal_supply {
	SysBusDevice parent;
	MemoryRegion mmio;
	struct vfcal_die *die;
	uint32_t min_uv, max_uv, boot_uv, boot_khz;
	uint32_t selector, clock_khz;
	bool refused;
};

DECLARE_INSTANCE_CHECKER(struct vfcal_supply, VFCAL_SUPPLY, TYPE_VFCAL_SUPPLY)

static uint32_t n_selectors(const struct vfcal_supply *s)
{
	return (s->max_uv - s->min_uv) / STEP_UV + 1;
}

static double selected_v(const struct vfcal_supply *s)
{
	return (s->min_uv + s->selector * STEP_UV) / 1e6;
}

static void drive(struct vfcal_supply *s)
{
	struct die *die = vfcal_die_now(s->die);

	die->clock_mhz = s->clock_khz / 1e3;
	vfcal_die_changed(s->die);
}

static void select_voltage(struct vfcal_supply *s, uint32_t selector)
{
	s->selector = selector;
	s->refused = !die_set_rail(vfcal_die_now(s->die), selected_v(s));
}

static uint64_t supply_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct vfcal_supply *s = opaque;

	switch (offset) {
	case SUPPLY_MIN_UV:
		return s->min_uv;
	case SUPPLY_STEP_UV:
		return STEP_UV;
	case SUPPLY_SELECTORS:
		return n_selectors(s);
	case SUPPLY_RAMP_UV_PER_US:
		return (uint64_t)DIE_RAIL_V_PER_S;
	case SUPPLY_SELECTOR:
		return s->selector;
	case SUPPLY_CLOCK_KHZ:
		return s->clock_khz;
	case SUPPLY_OUTPUT:
		return (lround(vfcal_die_now(s->die)->regulator_v.value * 1e6) - s->min_uv) /
		       STEP_UV;
	case SUPPLY_REFUSED:
		return s->refused;
	}
	qemu_log_mask(LOG_GUEST_ERROR, "vfcal-supply: bad read at 0x%lx\n", (unsigned long)offset);
	return 0;
}

static void supply_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct vfcal_supply *s = opaque;

	if (offset == SUPPLY_SELECTOR && value < n_selectors(s))
		select_voltage(s, value);
	else if (offset == SUPPLY_CLOCK_KHZ && value)
		s->clock_khz = value;
	else
		qemu_log_mask(LOG_GUEST_ERROR, "vfcal-supply: bad write of 0x%lx at 0x%lx\n",
			      (unsigned long)value, (unsigned long)offset);
	drive(s);
}

static const MemoryRegionOps supply_ops = {
	.read = supply_read,
	.write = supply_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void load_boot_values(struct vfcal_supply *s)
{
	s->selector = DIV_ROUND_UP(s->boot_uv - s->min_uv, STEP_UV);
	s->clock_khz = s->boot_khz;
}

static void vfcal_supply_reset(DeviceState *dev)
{
	struct vfcal_supply *s = VFCAL_SUPPLY(dev);

	load_boot_values(s);
	select_voltage(s, s->selector);
	drive(s);
}

static void vfcal_supply_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_supply *s = VFCAL_SUPPLY(dev);

	if (s->boot_uv < s->min_uv || s->boot_uv > s->max_uv || !s->boot_khz) {
		error_setg(errp, "boot-uv must be from min-uv to max-uv, and boot-khz above 0");
		return;
	}
	memory_region_init_io(&s->mmio, OBJECT(s), &supply_ops, s, TYPE_VFCAL_SUPPLY,
			      VFCAL_MMIO_SIZE);
	sysbus_init_mmio(SYS_BUS_DEVICE(s), &s->mmio);
	load_boot_values(s);
	vfcal_die_power_on(s->die, s->clock_khz / 1e3, selected_v(s));
}

static Property vfcal_supply_properties[] = {
	DEFINE_PROP_LINK("die", struct vfcal_supply, die, TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_UINT32("min-uv", struct vfcal_supply, min_uv, 800000),
	DEFINE_PROP_UINT32("max-uv", struct vfcal_supply, max_uv, 1300000),
	DEFINE_PROP_UINT32("boot-uv", struct vfcal_supply, boot_uv, 950000),
	DEFINE_PROP_UINT32("boot-khz", struct vfcal_supply, boot_khz, 408000),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_supply_class_init(ObjectClass *oc, void *data)
{
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->desc = "The regulator and clock of a vfcal die";
	dc->realize = vfcal_supply_realize;
	dc->reset = vfcal_supply_reset;
	device_class_set_props(dc, vfcal_supply_properties);
}

static const TypeInfo vfcal_supply_types[] = { {
	.name = TYPE_VFCAL_SUPPLY,
	.parent = TYPE_SYS_BUS_DEVICE,
	.instance_size = sizeof(struct vfcal_supply),
	.class_init = vfcal_supply_class_init,
} };

DEFINE_TYPES(vfcal_supply_types)
