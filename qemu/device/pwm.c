// SPDX-License-Identifier: GPL-2.0-only
/*
 * Emulate one channel of an RK3328's PWM, and the converter that it trims. The longer the pin is
 * high, the lower the rail, as on a Rock Pi S. Nothing tells the guest what the rail does.
 */
#include "qemu/osdep.h"

#include "hw/qdev-properties.h"

#include "vfcal.h"

enum { PWM_COUNTER, PWM_PERIOD, PWM_DUTY, PWM_CTRL, PWM_N_REGS };

#define CTRL_RUNNING (BIT(0) | BIT(1)) /* enabled, and continuous */
#define CTRL_DUTY_HIGH BIT(3)
#define CTRL_IDLE_HIGH BIT(4)
#define CTRL_LOCK BIT(6) /* holds a new period and duty back until both are written */

/* What the boot loader leaves: 5 us of a 100 MHz clock, and a whole percentage. */
#define BOOT_PERIOD 500

struct vfcal_pwm {
	SysBusDevice parent;
	MemoryRegion mmio;
	struct vfcal_die *die; /* NULL on a rail that is not a CPU's */
	uint32_t regs[PWM_N_REGS];
	double output_v;
	Notifier fault_changed;
};

DECLARE_INSTANCE_CHECKER(struct vfcal_pwm, VFCAL_PWM, TYPE_VFCAL_PWM)

static double share_high(const struct vfcal_pwm *s)
{
	uint32_t ctrl = s->regs[PWM_CTRL];
	double duty;

	if ((ctrl & CTRL_RUNNING) != CTRL_RUNNING || !s->regs[PWM_PERIOD])
		return !!(ctrl & CTRL_IDLE_HIGH);
	duty = MIN(1.0, (double)s->regs[PWM_DUTY] / s->regs[PWM_PERIOD]);
	return ctrl & CTRL_DUTY_HIGH ? duty : 1 - duty;
}

static double trimmed_v(const struct vfcal_pwm *s)
{
	return (s->die->max_uv - (s->die->max_uv - s->die->min_uv) * share_high(s)) / 1e6;
}

/* A converter cannot refuse a pin, so it only sticks; it follows again when its fault clears. */
static void follow_pin(Notifier *notifier, void *data)
{
	struct vfcal_pwm *s = container_of(notifier, struct vfcal_pwm, fault_changed);

	if (s->output_v != s->die->die.regulator_v.target)
		vfcal_die_set_rail(s->die, s->output_v);
}

static uint64_t pwm_read(void *opaque, hwaddr offset, unsigned int size)
{
	return VFCAL_PWM(opaque)->regs[offset / 4];
}

static void pwm_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct vfcal_pwm *s = opaque;

	s->regs[offset / 4] = value;
	if (s->die && !(s->regs[PWM_CTRL] & CTRL_LOCK)) {
		s->output_v = trimmed_v(s);
		follow_pin(&s->fault_changed, NULL);
	}
}

static const MemoryRegionOps pwm_ops = {
	.read = pwm_read,
	.write = pwm_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void vfcal_pwm_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_pwm *s = VFCAL_PWM(dev);
	struct vfcal_die *die = s->die;

	memory_region_init_io(&s->mmio, OBJECT(s), &pwm_ops, s, TYPE_VFCAL_PWM, sizeof(s->regs));
	sysbus_init_mmio(SYS_BUS_DEVICE(s), &s->mmio);
	s->regs[PWM_PERIOD] = BOOT_PERIOD;
	s->regs[PWM_CTRL] = CTRL_RUNNING | CTRL_IDLE_HIGH;
	if (!die)
		return;
	s->regs[PWM_DUTY] = BOOT_PERIOD / 100 *
			    DIV_ROUND_UP(100 * (die->boot_uv - die->min_uv),
					 die->max_uv - die->min_uv);
	s->output_v = trimmed_v(s);
	vfcal_die_power_on(die, s->output_v);
	s->fault_changed.notify = follow_pin;
	notifier_list_add(&die->warmed, &s->fault_changed);
}

static Property vfcal_pwm_properties[] = {
	DEFINE_PROP_LINK("die", struct vfcal_pwm, die, TYPE_VFCAL_DIE, struct vfcal_die *),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_pwm_class_init(ObjectClass *oc, void *data)
{
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->desc = "A Rockchip PWM that trims a converter";
	dc->realize = vfcal_pwm_realize;
	device_class_set_props(dc, vfcal_pwm_properties);
}

static const TypeInfo vfcal_pwm_types[] = { {
	.name = TYPE_VFCAL_PWM,
	.parent = TYPE_SYS_BUS_DEVICE,
	.instance_size = sizeof(struct vfcal_pwm),
	.class_init = vfcal_pwm_class_init,
} };

DEFINE_TYPES(vfcal_pwm_types)
