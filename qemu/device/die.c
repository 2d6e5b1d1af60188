// SPDX-License-Identifier: GPL-2.0-only
/*
 * This QEMU device is the emulated die. Its conditions and the referee's findings are properties.
 */
#include "qemu/osdep.h"

#include <math.h>

#include "hw/qdev-properties.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qapi/visitor.h"

#include "sim/failure.h"
#include "vfcal.h"

/* How often the thermometer converts while the temperature moves. */
#define TICK_NS (10 * SCALE_MS)

#define IN_DIE(field) offsetof(struct vfcal_die, die.field)

static const struct knob {
	const char *name;
	size_t offset;
	double min, max; /* equal for one that is only read */
} knobs[] = {
	{ "temperature-c", IN_DIE(temperature_c.target), -100, 250 },
	{ "temperature-c-per-s", IN_DIE(temperature_c.per_s), 0.001, 1e6 },
	{ "age-years", IN_DIE(age_years), 0, 100 },
	{ "rail-error-v", IN_DIE(rail_error_v), -0.3, 0.3 },
	{ "now-temperature-c", IN_DIE(temperature_c.value) },
	{ "now-regulator-v", IN_DIE(regulator_v.value) },
	{ "now-clock-mhz", IN_DIE(clock_mhz) },
	{ "closest", IN_DIE(referee.closest) },
	{ "largest-step-v", offsetof(struct vfcal_die, largest_step_v), 0, 2 },
	{ "hang-share", offsetof(struct vfcal_die, errors.hang_share), 0, 1 },
};

static const struct counter {
	const char *name;
	size_t offset;
} counters[] = {
	{ "trials", offsetof(struct vfcal_die, n_trials) },
	{ "wrong-results", offsetof(struct vfcal_die, errors.n_wrong_results) },
	{ "hangs", offsetof(struct vfcal_die, errors.n_hangs) },
};

static bool is_powered(const struct vfcal_die *s)
{
	return s->die.chip;
}

struct die *vfcal_die_now(struct vfcal_die *s)
{
	if (is_powered(s))
		die_advance(&s->die, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
	return &s->die;
}

static void schedule(struct vfcal_die *s)
{
	int64_t rail_ns = ramp_remaining_ns(&s->die.regulator_v);

	if (rail_ns)
		timer_mod_anticipate(s->timer, s->die.now_ns + rail_ns);
	if (ramp_remaining_ns(&s->die.temperature_c))
		timer_mod_anticipate(s->timer, s->die.now_ns + TICK_NS);
}

static void tick(void *opaque)
{
	struct vfcal_die *s = opaque;

	die_errors_follow(&s->errors, vfcal_die_now(s));
	notifier_list_notify(&s->warmed, NULL);
	schedule(s);
}

void vfcal_die_changed(struct vfcal_die *s)
{
	if (!is_powered(s))
		return;
	die_changed(&s->die);
	die_errors_follow(&s->errors, &s->die);
	schedule(s);
}

void vfcal_die_mark_trial(struct vfcal_die *s, bool in_trial)
{
	vfcal_die_now(s)->in_trial = in_trial;
	s->n_trials += in_trial;
	vfcal_die_changed(s);
}

void vfcal_die_power_on(struct vfcal_die *s, double rail_v)
{
	s->die.chip = s->chip;
	s->die.clock_mhz = s->boot_khz / 1e3;
	s->die.regulator_v.target = rail_v;
	die_start(&s->die);
}

bool vfcal_die_set_rail(struct vfcal_die *s, double rail_v)
{
	struct die *die = vfcal_die_now(s);
	bool taken = die_set_rail(die, rail_v);

	/* From where the rail is, so that steps with no time to settle count as one. */
	s->largest_step_v = fmax(s->largest_step_v,
				 fabs(die->regulator_v.target - die->regulator_v.value));
	vfcal_die_changed(s);
	return taken;
}

static double *knob_field(Object *obj, const struct knob *knob)
{
	vfcal_die_now(VFCAL_DIE(obj));
	return (double *)((char *)obj + knob->offset);
}

static void get_knob(Object *obj, Visitor *v, const char *name, void *opaque, Error **errp)
{
	visit_type_number(v, name, knob_field(obj, opaque), errp);
}

static void set_knob(Object *obj, Visitor *v, const char *name, void *opaque, Error **errp)
{
	const struct knob *knob = opaque;
	double value;

	if (!visit_type_number(v, name, &value, errp))
		return;
	if (!(value >= knob->min && value <= knob->max)) {
		error_setg(errp, "%s must be from %g to %g", name, knob->min, knob->max);
		return;
	}
	*knob_field(obj, knob) = value;
	vfcal_die_changed(VFCAL_DIE(obj));
}

static void get_violations(Object *obj, Visitor *v, const char *name, void *opaque, Error **errp)
{
	uint64_t count = vfcal_die_now(VFCAL_DIE(obj))->referee.violations;

	visit_type_uint64(v, name, &count, errp);
}

static void get_counter(Object *obj, Visitor *v, const char *name, void *opaque, Error **errp)
{
	const struct counter *counter = opaque;

	visit_type_uint64(v, name, (uint64_t *)((char *)obj + counter->offset), errp);
}

static bool get_in_trial(Object *obj, Error **errp)
{
	return VFCAL_DIE(obj)->die.in_trial;
}

static bool get_fails(Object *obj, Error **errp)
{
	return VFCAL_DIE(obj)->errors.fails;
}

static void set_fails(Object *obj, bool fails, Error **errp)
{
	struct vfcal_die *s = VFCAL_DIE(obj);

	vfcal_die_now(s);
	s->errors.fails = fails;
	vfcal_die_changed(s);
}

static char *get_fault(Object *obj, Error **errp)
{
	return g_strdup(fault_name(VFCAL_DIE(obj)->die.fault));
}

static void set_fault(Object *obj, const char *name, Error **errp)
{
	struct vfcal_die *s = VFCAL_DIE(obj);

	if (!fault_find(name, &vfcal_die_now(s)->fault))
		error_setg(errp, "no fault is called '%s'", name);
	else if (is_powered(s))
		notifier_list_notify(&s->warmed, NULL);
	vfcal_die_changed(s);
}

static void vfcal_die_realize(DeviceState *dev, Error **errp)
{
	struct vfcal_die *s = VFCAL_DIE(dev);
	struct message msg;

	if (!s->chip_path) {
		error_setg(errp, "no chip file; give -machine chip0=FILE");
		return;
	}
	if (s->min_uv >= s->max_uv || s->boot_uv < s->min_uv || s->boot_uv > s->max_uv ||
	    !s->boot_khz) {
		error_setg(errp, "boot-uv must be in the rail's range, and boot-khz above 0");
		return;
	}
	if (chip_load(&s->chip, s->chip_path, &msg)) {
		error_setg(errp, "%s", msg.text);
		return;
	}
	if (s->trace_path) {
		s->die.trace = fopen(s->trace_path, "we");
		if (!s->die.trace) {
			error_setg_file_open(errp, errno, s->trace_path);
			return;
		}
		setlinebuf(s->die.trace);
	}
	s->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, tick, s);
	die_errors_init(&s->errors);
}

static void vfcal_die_init(Object *obj)
{
	struct vfcal_die *s = VFCAL_DIE(obj);

	s->die.age_years = DIE_START_AGE_YEARS;
	s->die.temperature_c.target = 40;
	s->die.temperature_c.per_s = DIE_DEFAULT_C_PER_S;
	s->errors.fails = true;
	s->errors.hang_share = FAILURE_DEFAULT_HANG_SHARE;
	notifier_list_init(&s->warmed);
}

/* A snapshot would rewind the referee. This blocks it for the whole board. */
static const VMStateDescription vfcal_die_vmstate = {
	.name = TYPE_VFCAL_DIE,
	.unmigratable = true,
};

static Property vfcal_die_properties[] = {
	DEFINE_PROP_STRING("chip", struct vfcal_die, chip_path),
	DEFINE_PROP_STRING("trace", struct vfcal_die, trace_path),
	DEFINE_PROP_UINT32("min-uv", struct vfcal_die, min_uv, 800000),
	DEFINE_PROP_UINT32("max-uv", struct vfcal_die, max_uv, 1300000),
	DEFINE_PROP_UINT32("boot-uv", struct vfcal_die, boot_uv, 950000),
	DEFINE_PROP_UINT32("boot-khz", struct vfcal_die, boot_khz, 408000),
	DEFINE_PROP_UINT64("seed", struct vfcal_die, errors.rng.state, 1),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_die_class_init(ObjectClass *oc, void *data)
{
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->desc = "A die replayed from a chip file, with its referee";
	dc->realize = vfcal_die_realize;
	dc->vmsd = &vfcal_die_vmstate;
	dc->user_creatable = false;
	device_class_set_props(dc, vfcal_die_properties);
	for (const struct knob *knob = knobs; knob < knobs + ARRAY_SIZE(knobs); knob++)
		object_class_property_add(oc, knob->name, "number", get_knob,
					  knob->min < knob->max ? set_knob : NULL, NULL,
					  (void *)knob);
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		object_class_property_add(oc, counters[i].name, "uint64", get_counter, NULL, NULL,
					  (void *)&counters[i]);
	object_class_property_add_bool(oc, "in-trial", get_in_trial, NULL);
	object_class_property_add_bool(oc, "fails", get_fails, set_fails);
	object_class_property_add_str(oc, "fault", get_fault, set_fault);
	object_class_property_add(oc, "violations", "uint64", get_violations, NULL, NULL, NULL);
}

static const TypeInfo vfcal_die_types[] = { {
	.name = TYPE_VFCAL_DIE,
	.parent = TYPE_DEVICE,
	.instance_size = sizeof(struct vfcal_die),
	.instance_init = vfcal_die_init,
	.class_init = vfcal_die_class_init,
} };

DEFINE_TYPES(vfcal_die_types)
