// SPDX-License-Identifier: GPL-2.0-only
/* Emulate the clock of one die, and a simple regulator for boards that have no other. */
#include "qemu/osdep.h"

#include <math.h>

#include "hw/qdev-properties.h"
#include "qemu/log.h"

#include "supply-regs.h"
#include "vfcal.h"

#define STEP_UV DIE_RAIL_STEP_UV
#define CRYSTAL_KHZ 24000

struct vfcal_supply {
	SysBusDevice parent;
	MemoryRegion mmio;
	struct vfcal_die *die;
	uint32_t selector, clock_khz;
	bool regulates, refused, parked;
};

DECLARE_INSTANCE_CHECKER(struct vfcal_supply, VFCAL_SUPPLY, TYPE_VFCAL_SUPPLY)

static uint32_t n_selectors(const struct vfcal_supply *s)
{
	return s->regulates ? (s->die->max_uv - s->die->min_uv) / STEP_UV + 1 : 0;
}

static double selected_v(const struct vfcal_supply *s)
{
	return (s->die->min_uv + s->selector * STEP_UV) / 1e6;
}

static void drive(struct vfcal_supply *s)
{
	struct die *die = vfcal_die_now(s->die);

	die->clock_mhz = (s->parked ? CRYSTAL_KHZ : s->clock_khz) / 1e3;
	vfcal_die_changed(s->die);
}

static void select_voltage(struct vfcal_supply *s, uint32_t selector)
{
	s->selector = selector;
	s->refused = !vfcal_die_set_rail(s->die, selected_v(s));
}

static uint64_t supply_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct vfcal_supply *s = opaque;

	switch (offset) {
	case SUPPLY_MIN_UV:
		return s->die->min_uv;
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
		return (lround(vfcal_die_now(s->die)->regulator_v.value * 1e6) - s->die->min_uv) /
		       STEP_UV;
	case SUPPLY_REFUSED:
		return s->refused;
	case SUPPLY_PARKED:
		return s->parked;
	case SUPPLY_IN_TRIAL:
		return s->die->die.in_trial;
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
	else if (offset == SUPPLY_PARKED)
		s->parked = value;
	else if (offset == SUPPLY_IN_TRIAL)
		vfcal_die_mark_trial(s->die, value);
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

/* A reset reaches the clock. The rail stays where it was, as a PMIC's does. */
static void vfcal_supply_reset(DeviceState *dev)
{
	struct vfcal_supply *s = VFCAL_SUPPLY(dev);

	s->clock_khz = s->die->boot_khz;
	s->parked = false;
	die_errors_reset(&s->die->errors);
	drive(s);
	vfcal_die_mark_trial(s->die, false);
}

static void vfcal_supply_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_supply *s = VFCAL_SUPPLY(dev);

	memory_region_init_io(&s->mmio, OBJECT(s), &supply_ops, s, TYPE_VFCAL_SUPPLY,
			      VFCAL_MMIO_SIZE);
	sysbus_init_mmio(SYS_BUS_DEVICE(s), &s->mmio);
	if (s->regulates) {
		s->selector = DIV_ROUND_UP(s->die->boot_uv - s->die->min_uv, STEP_UV);
		vfcal_die_power_on(s->die, selected_v(s));
	}
}

static Property vfcal_supply_properties[] = {
	DEFINE_PROP_LINK("die", struct vfcal_supply, die, TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_BOOL("regulates", struct vfcal_supply, regulates, true),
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
