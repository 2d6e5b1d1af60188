// SPDX-License-Identifier: GPL-2.0-only
/*
 * Emulate regulators on I2C, as far as their mainline drivers use them. They are outside the SoC,
 * so its reset does not reach them.
 */
#include "qemu/osdep.h"

#include "hw/i2c/i2c.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"

#include "vfcal.h"

#define TYPE_VFCAL_PMIC "vfcal-pmic"
#define SELECTOR_MASK 0x7f

struct pmic_model {
	struct pmic_output {
		uint8_t selector_reg, enable_reg, enable_mask;
	} outputs[VFCAL_MAX_DOMAINS];
	/* Selectors run through each range in turn. */
	struct pmic_range {
		uint32_t first_uv, step_uv, count;
	} ranges[2];
	uint8_t power_on[256];
};

/* DCDC-A and DCDC-C feed the dies. DCDC-B is on too, for another load. */
static const struct pmic_model axp806 = {
	.outputs = { { 0x12, 0x10, BIT(0) }, { 0x14, 0x10, BIT(2) } },
	.ranges = { { 600000, 10000, 51 }, { 1120000, 20000, 21 } },
	.power_on = { [0x10] = BIT(0) | BIT(1) | BIT(2) },
};

/* One output. Register 3 is the chip's ID. */
static const struct pmic_model tcs4525 = {
	.outputs = { { 0x11, 0x11, BIT(7) } },
	.ranges = { { 600000, 6250, 128 } },
	.power_on = { [0x03] = 12, [0x11] = BIT(7) | 64 },
};

struct vfcal_pmic_class {
	I2CSlaveClass parent;
	const struct pmic_model *model;
};

struct vfcal_pmic {
	I2CSlave parent;
	const struct pmic_model *model;
	struct vfcal_die *dies[VFCAL_MAX_DOMAINS]; /* by output, or NULL */
	uint8_t regs[256], pointer;
	bool has_pointer;
};

DECLARE_OBJ_CHECKERS(struct vfcal_pmic, struct vfcal_pmic_class, VFCAL_PMIC, TYPE_VFCAL_PMIC)

/* Selectors past the last range give its top. */
static uint32_t selector_uv(const struct pmic_model *model, uint32_t selector)
{
	const struct pmic_range *range = model->ranges;

	if (selector >= range->count && range[1].count)
		selector -= range++->count;
	return range->first_uv + MIN(selector, range->count - 1) * range->step_uv;
}

static double output_v(const struct vfcal_pmic *s, int index)
{
	const struct pmic_output *output = &s->model->outputs[index];

	if (!(s->regs[output->enable_reg] & output->enable_mask))
		return 0;
	return selector_uv(s->model, s->regs[output->selector_reg] & SELECTOR_MASK) / 1e6;
}

/* A refused write is not acknowledged. An ignored one is, and is lost all the same. */
static bool write_register(struct vfcal_pmic *s, uint8_t reg, uint8_t value)
{
	uint8_t was = s->regs[reg];

	s->regs[reg] = value;
	for (int i = 0; i < VFCAL_MAX_DOMAINS; i++) {
		struct vfcal_die *die = s->dies[i];
		bool acknowledged;

		if (!die || output_v(s, i) == die->die.regulator_v.target)
			continue;
		acknowledged = vfcal_die_set_rail(die, output_v(s, i));
		if (output_v(s, i) != die->die.regulator_v.target) {
			s->regs[reg] = was;
			return acknowledged;
		}
	}
	return true;
}

static int pmic_event(I2CSlave *i2c, enum i2c_event event)
{
	VFCAL_PMIC(i2c)->has_pointer = false;
	return 0;
}

static int pmic_send(I2CSlave *i2c, uint8_t byte)
{
	struct vfcal_pmic *s = VFCAL_PMIC(i2c);

	if (s->has_pointer)
		return !write_register(s, s->pointer++, byte);
	s->pointer = byte;
	s->has_pointer = true;
	return 0;
}

static uint8_t pmic_recv(I2CSlave *i2c)
{
	struct vfcal_pmic *s = VFCAL_PMIC(i2c);

	return s->regs[s->pointer++];
}

static bool power_on(struct vfcal_pmic *s, int index, Error **errp)
{
	uint8_t *reg = &s->regs[s->model->outputs[index].selector_reg];
	struct vfcal_die *die = s->dies[index];

	for (uint32_t selector = 0; selector <= SELECTOR_MASK; selector++) {
		if (selector_uv(s->model, selector) >= die->boot_uv) {
			*reg = (*reg & ~SELECTOR_MASK) | selector;
			vfcal_die_power_on(die, output_v(s, index));
			return true;
		}
	}
	error_setg(errp, "%s cannot give %u uV", object_get_typename(OBJECT(s)), die->boot_uv);
	return false;
}

static void vfcal_pmic_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_pmic *s = VFCAL_PMIC(dev);

	s->model = VFCAL_PMIC_GET_CLASS(dev)->model;
	memcpy(s->regs, s->model->power_on, sizeof(s->regs));
	for (int i = 0; i < VFCAL_MAX_DOMAINS; i++)
		if (s->dies[i] && !power_on(s, i, errp))
			return;
}

static Property vfcal_pmic_properties[] = {
	DEFINE_PROP_LINK("die0", struct vfcal_pmic, dies[0], TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_LINK("die1", struct vfcal_pmic, dies[1], TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_pmic_class_init(ObjectClass *oc, void *data)
{
	I2CSlaveClass *sc = I2C_SLAVE_CLASS(oc);
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->realize = vfcal_pmic_realize;
	device_class_set_props(dc, vfcal_pmic_properties);
	sc->event = pmic_event;
	sc->send = pmic_send;
	sc->recv = pmic_recv;
}

static void model_class_init(ObjectClass *oc, void *model)
{
	VFCAL_PMIC_CLASS(oc)->model = model;
}

static const TypeInfo vfcal_pmic_types[] = {
	{
		.name = TYPE_VFCAL_PMIC,
		.parent = TYPE_I2C_SLAVE,
		.abstract = true,
		.instance_size = sizeof(struct vfcal_pmic),
		.class_size = sizeof(struct vfcal_pmic_class),
		.class_init = vfcal_pmic_class_init,
	},
	{
		.name = TYPE_VFCAL_AXP806,
		.parent = TYPE_VFCAL_PMIC,
		.class_init = model_class_init,
		.class_data = (void *)&axp806,
	},
	{
		.name = TYPE_VFCAL_TCS4525,
		.parent = TYPE_VFCAL_PMIC,
		.class_init = model_class_init,
		.class_data = (void *)&tcs4525,
	},
};

DEFINE_TYPES(vfcal_pmic_types)
