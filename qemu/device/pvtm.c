// SPDX-License-Identifier: GPL-2.0-only
/*
 * Emulate Rockchip's PVTM ring counters at their real addresses, with as much of the clock and
 * reset unit (CRU) as Linux's own driver needs to gate and reset them. Where the hardware's
 * behaviour is not published, the model takes the choice that is hardest on a driver.
 */
#include "qemu/osdep.h"

#include "exec/address-spaces.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "sysemu/reset.h"

#include "sim/instruments.h"
#include "vfcal.h"

#define TYPE_VFCAL_PVTM "vfcal-pvtm"

#define MAX_UNITS 2
#define CRU_SIZE 0x5c000
#define PLL_STRIDE 0x20

#define START 1
#define ENABLE 2
#define SELECT_SHIFT 2

/* What a boot loader's last measurement left behind. */
#define STALE_COUNT 12345

/* A bit of the CRU that stops a clock or holds a reset while it is set. No mask: there is none. */
struct cru_bit {
	unsigned int offset, mask;
};

struct unit_map {
	hwaddr base; /* within the SoC's window; the registers are counted from here */
	hwaddr control, gate, status, count, high_select;
	unsigned int control_shift, select_bits, done_bit, n_rings;
	struct cru_bit ref_gate, reset, bus_gate, bus_reset;
};

struct soc {
	const char *name;
	hwaddr base, size, cru_base, cru_size;
	struct cru_bit pll_locked;
	struct unit_map units[MAX_UNITS]; /* on "die" and on "big-die" */
};

#define APB_UNIT \
	.control = 0x4, .gate = 0x8, .status = 0x80, .count = 0x84, .select_bits = 3, .n_rings = 7

static const struct soc socs[] = {
	{
		.name = "rk3399",
		.base = 0xff770000,
		.size = 0x10000,
		.cru_base = 0xff760000,
		.cru_size = 0x1000,
		.pll_locked = { 0x8, BIT(31) },
		.units[0] = { .control = 0xe600,
			      .gate = 0xe604,
			      .status = 0xe620,
			      .count = 0xe624,
			      .select_bits = 2,
			      .n_rings = 4,
			      .ref_gate = { 0x300, BIT(7) },
			      .reset = { 0x404, BIT(15) } },
		.units[1] = { .control = 0xe600,
			      .gate = 0xe608,
			      .status = 0xe620,
			      .count = 0xe628,
			      .high_select = 0xe614,
			      .control_shift = 4,
			      .select_bits = 2,
			      .done_bit = 1,
			      .n_rings = 6,
			      .ref_gate = { 0x304, BIT(7) },
			      .reset = { 0x408, BIT(15) } },
	},
	{
		.name = "rk3568",
		.base = 0xfde00000,
		.size = 0x100,
		.cru_base = 0xfdd20000,
		.cru_size = 0x1000,
		.pll_locked = { 0x4, BIT(10) },
		.units[0] = { APB_UNIT, .ref_gate = { 0x304, BIT(10) }, .reset = { 0x404, BIT(10) },
			      .bus_gate = { 0x304, BIT(9) }, .bus_reset = { 0x404, BIT(9) } },
	},
	{
		/* The board has two dies, so the second big cluster's counter is missing. */
		.name = "rk3588",
		.base = 0xfda40000,
		.size = 0x30000,
		.cru_base = 0xfd7c0000,
		.cru_size = CRU_SIZE,
		.pll_locked = { 0x18, BIT(15) },
		.units[0] = { APB_UNIT, .base = 0x20000, .ref_gate = { 0x58808, BIT(0) },
			      .bus_gate = { 0x58808, BIT(6) } },
		.units[1] = { APB_UNIT, .ref_gate = { 0x50800, BIT(12) },
			      .bus_gate = { 0x50804, BIT(0) } },
	},
};

struct unit {
	const struct unit_map *map;
	struct vfcal_die *die; /* or NULL, for a unit that is not there */
	struct instruments instruments;
	uint32_t control, high_select, gate, count;
	bool counting, done;
	int64_t ends_ns;
	double first_mhz;
};

struct vfcal_pvtm {
	DeviceState parent;
	MemoryRegion mmio, cru_mmio;
	char *soc_name;
	uint64_t seed;
	bool stalled; /* a fault: no count ends */
	const struct soc *soc;
	struct unit units[MAX_UNITS];
	uint32_t cru[CRU_SIZE / 4];
};

DECLARE_INSTANCE_CHECKER(struct vfcal_pvtm, VFCAL_PVTM, TYPE_VFCAL_PVTM)

/* The upper half of a write says which bits of the lower half count. */
static void write_masked(uint32_t *reg, uint32_t value)
{
	uint32_t mask = value >> 16;

	*reg = (*reg & ~mask) | (value & mask);
}

static bool is_set(const struct vfcal_pvtm *s, struct cru_bit bit)
{
	return s->cru[bit.offset / 4] & bit.mask;
}

static bool is_running(const struct vfcal_pvtm *s, const struct unit *unit)
{
	return !is_set(s, unit->map->ref_gate) && !is_set(s, unit->map->reset);
}

static bool is_reachable(const struct vfcal_pvtm *s, const struct unit *unit)
{
	return unit->die && !is_set(s, unit->map->bus_gate) && !is_set(s, unit->map->bus_reset);
}

/* The unit's own start, enable and ring, since two units may share the register. */
static uint32_t command_of(const struct unit *unit)
{
	unsigned int bits = SELECT_SHIFT + unit->map->select_bits;

	return extract32(unit->control, unit->map->control_shift, bits) | (unit->high_select & 1)
										  << bits;
}

/* A chip file with fewer path rings than the unit has goes round again. */
static double ring_mhz(struct unit *unit)
{
	unsigned int ring = command_of(unit) >> SELECT_SHIFT;
	size_t n_paths = chip_layout(unit->die->chip)->n_paths;

	vfcal_die_now(unit->die);
	if (ring >= unit->map->n_rings || !n_paths)
		return 0;
	return instruments_ring_mhz(&unit->instruments, layout_path(ring % n_paths));
}

/* No interrupt marks the end of a gate, so it is enough to catch up at each access. */
static void catch_up(const struct vfcal_pvtm *s, struct unit *unit)
{
	if (!unit->counting || s->stalled || qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) < unit->ends_ns)
		return;
	unit->count = instruments_count((unit->first_mhz + ring_mhz(unit)) / 2, unit->gate);
	unit->counting = false;
	unit->done = true;
}

/* Only start's rising edge begins a count, on a ring that runs already. Any other change ends it.
 */
static void obey(const struct vfcal_pvtm *s, struct unit *unit, uint32_t before)
{
	uint32_t command = command_of(unit);

	if (command == before)
		return;
	unit->counting = command == (before | START) && command & ENABLE && is_running(s, unit);
	if (!unit->counting)
		return;
	unit->done = false;
	unit->count = 0;
	unit->first_mhz = ring_mhz(unit);
	unit->ends_ns = qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) +
			unit->gate * 1000LL / INSTRUMENTS_REF_MHZ;
}

static uint64_t pvtm_read(void *opaque, hwaddr address, unsigned int size)
{
	struct vfcal_pvtm *s = opaque;
	uint32_t value = 0;

	for (struct unit *unit = s->units; unit < s->units + MAX_UNITS; unit++) {
		hwaddr offset = address - unit->map->base;

		if (!is_reachable(s, unit))
			continue;
		catch_up(s, unit);
		if (offset == unit->map->control)
			value = unit->control;
		else if (offset == unit->map->gate)
			value = unit->gate;
		else if (offset == unit->map->status)
			value |= unit->done << unit->map->done_bit;
		else if (offset == unit->map->count)
			value = unit->count;
		else if (offset && offset == unit->map->high_select)
			value = unit->high_select;
	}
	return value;
}

static void pvtm_write(void *opaque, hwaddr address, uint64_t value, unsigned int size)
{
	struct vfcal_pvtm *s = opaque;

	for (struct unit *unit = s->units; unit < s->units + MAX_UNITS; unit++) {
		hwaddr offset = address - unit->map->base;
		uint32_t before = command_of(unit);

		if (!is_reachable(s, unit))
			continue;
		catch_up(s, unit);
		if (offset == unit->map->control) {
			write_masked(&unit->control, value);
		} else if (offset && offset == unit->map->high_select) {
			write_masked(&unit->high_select, value);
		} else if (offset == unit->map->gate) {
			unit->gate = value;
			unit->counting = false;
		}
		obey(s, unit, before);
	}
}

/* Every PLL is locked at once. */
static uint64_t cru_read(void *opaque, hwaddr offset, unsigned int size)
{
	const struct vfcal_pvtm *s = opaque;
	const struct cru_bit *locked = &s->soc->pll_locked;
	bool is_status = offset % 0x1000 < 0x300 && offset % PLL_STRIDE == locked->offset;

	return s->cru[offset / 4] | (is_status ? locked->mask : 0);
}

static void cru_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct vfcal_pvtm *s = opaque;

	for (int i = 0; i < MAX_UNITS; i++)
		catch_up(s, &s->units[i]);
	write_masked(&s->cru[offset / 4], value);
	for (struct unit *unit = s->units; unit < s->units + MAX_UNITS; unit++) {
		if (is_set(s, unit->map->bus_reset)) {
			unit->control = 0;
			unit->gate = 0;
		}
		if (is_set(s, unit->map->reset)) {
			unit->done = false;
			unit->count = 0;
		}
		unit->counting &= is_running(s, unit) && command_of(unit) & START;
	}
}

static const MemoryRegionOps pvtm_ops = {
	.read = pvtm_read,
	.write = pvtm_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static const MemoryRegionOps cru_ops = {
	.read = cru_read,
	.write = cru_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void vfcal_pvtm_reset(void *opaque)
{
	struct vfcal_pvtm *s = opaque;
	uint32_t left_running = 0;

	memset(s->cru, 0, sizeof(s->cru));
	for (int i = 0; i < MAX_UNITS; i++)
		left_running |= (START | ENABLE) << s->units[i].map->control_shift;
	for (struct unit *unit = s->units; unit < s->units + MAX_UNITS; unit++) {
		unit->control = left_running;
		unit->high_select = 0;
		unit->gate = 0;
		unit->count = STALE_COUNT;
		unit->counting = false;
		unit->done = true;
	}
}

static void vfcal_pvtm_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_pvtm *s = VFCAL_PVTM(dev);

	for (size_t i = 0; i < ARRAY_SIZE(socs); i++)
		if (!g_strcmp0(s->soc_name, socs[i].name))
			s->soc = &socs[i];
	if (!s->soc || !s->units[0].die) {
		error_setg(errp, "give soc=rk3399, rk3568 or rk3588, and die=/machine/die0");
		return;
	}
	if (s->units[1].die && !s->soc->units[1].n_rings) {
		error_setg(errp, "%s has no big cluster", s->soc->name);
		return;
	}
	for (int i = 0; i < MAX_UNITS; i++) {
		struct unit *unit = &s->units[i];

		unit->map = &s->soc->units[i];
		if (unit->die)
			instruments_init(&unit->instruments, &unit->die->die, s->seed);
	}
	memory_region_init_io(&s->mmio, OBJECT(s), &pvtm_ops, s, "pvtm", s->soc->size);
	memory_region_add_subregion(get_system_memory(), s->soc->base, &s->mmio);
	memory_region_init_io(&s->cru_mmio, OBJECT(s), &cru_ops, s, "cru", s->soc->cru_size);
	memory_region_add_subregion(get_system_memory(), s->soc->cru_base, &s->cru_mmio);
	qemu_register_reset(vfcal_pvtm_reset, s);
}

static bool get_stalled(Object *obj, Error **errp)
{
	return VFCAL_PVTM(obj)->stalled;
}

static void set_stalled(Object *obj, bool stalled, Error **errp)
{
	VFCAL_PVTM(obj)->stalled = stalled;
}

/* Whether any ring oscillates, and so burns power and wears. */
static bool get_enabled(Object *obj, Error **errp)
{
	const struct vfcal_pvtm *s = VFCAL_PVTM(obj);

	for (int i = 0; s->soc && i < MAX_UNITS; i++)
		if (s->units[i].die && command_of(&s->units[i]) & ENABLE)
			return true;
	return false;
}

static Property vfcal_pvtm_properties[] = {
	DEFINE_PROP_STRING("soc", struct vfcal_pvtm, soc_name),
	DEFINE_PROP_LINK("die", struct vfcal_pvtm, units[0].die, TYPE_VFCAL_DIE,
			 struct vfcal_die *),
	DEFINE_PROP_LINK("big-die", struct vfcal_pvtm, units[1].die, TYPE_VFCAL_DIE,
			 struct vfcal_die *),
	DEFINE_PROP_UINT64("seed", struct vfcal_pvtm, seed, 1),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_pvtm_class_init(ObjectClass *oc, void *data)
{
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->desc = "Rockchip's PVTM, with its clock gates and resets";
	dc->realize = vfcal_pvtm_realize;
	dc->hotpluggable = false;
	device_class_set_props(dc, vfcal_pvtm_properties);
	object_class_property_add_bool(oc, "stalled", get_stalled, set_stalled);
	object_class_property_add_bool(oc, "enabled", get_enabled, NULL);
}

static const TypeInfo vfcal_pvtm_types[] = { {
	.name = TYPE_VFCAL_PVTM,
	.parent = TYPE_DEVICE,
	.instance_size = sizeof(struct vfcal_pvtm),
	.class_init = vfcal_pvtm_class_init,
} };

DEFINE_TYPES(vfcal_pvtm_types)
