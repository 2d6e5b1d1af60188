// SPDX-License-Identifier: GPL-2.0-only
/*
 * The vfcal-virt board is QEMU's virt with one or two domains, and a choice of regulator and
 * monitor. dts/vfcal-virt.dts and qemu/power.py describe it to the guest.
 */
#include "qemu/osdep.h"

#include "exec/exec-all.h"
#include "hw/arm/virt.h"
#include "hw/char/pl011.h"
#include "hw/i2c/i2c.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "hw/watchdog/sbsa_gwdt.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "sysemu/reset.h"
#include "sysemu/sysemu.h"

#include "vfcal.h"

#define TYPE_VFCAL_MACHINE MACHINE_TYPE_NAME("vfcal-virt")
#define TYPE_PARENT_MACHINE MACHINE_TYPE_NAME("virt-7.2")

#define MONITOR_BASE(domain) (0x0b000000 + 0x2000 * (domain))
#define SUPPLY_BASE(domain) (0x0b001000 + 0x2000 * (domain))
#define GPIO_BASE 0x0b010000
#define UART_BASE 0x0b011000
#define I2C_BASE 0x0b012000
#define WATCHDOG_CONTROL_BASE 0x0b013000
#define WATCHDOG_REFRESH_BASE 0x0b014000
#define PWM_BASE(rail) (0x0b015000 + 0x10 * (rail))

#define AXP806_ADDRESS 0x36
#define TCS4525_ADDRESS(rail) (0x1c + (rail))
#define THERMOMETER_ADDRESS(domain) (0x48 + (domain))

/* Rails are numbered as their domains. One more feeds another load. */
#define OTHER_RAIL VFCAL_MAX_DOMAINS

#define UART_SPI 10
#define GPIO_SPI 11
#define MONITOR_SPI(domain) (12 + (domain))
#define I2C_SPI 14
#define WATCHDOG_SPI 15

enum { LINE_SAFE_MODE, LINE_BUSY, LINE_ALARM, N_LINES };

struct thermometer {
	struct vfcal_die *die;
	I2CSlave *sensor;
	Notifier warmed;
};

struct vfcal_machine {
	VirtMachineState parent;
	char *power, *monitor;
	struct vfcal_die dies[VFCAL_MAX_DOMAINS];
	struct thermometer thermometers[VFCAL_MAX_DOMAINS];
	int n_domains;
	I2CBus *i2c;
	DeviceState *gpio;
	bool levels[N_LINES];
};

DECLARE_INSTANCE_CHECKER(struct vfcal_machine, VFCAL_MACHINE, TYPE_VFCAL_MACHINE)

static qemu_irq spi(struct vfcal_machine *s, int number)
{
	return qdev_get_gpio_in(s->parent.gic, number);
}

static void map(DeviceState *dev, hwaddr base)
{
	sysbus_realize_and_unref(SYS_BUS_DEVICE(dev), &error_fatal);
	sysbus_mmio_map(SYS_BUS_DEVICE(dev), 0, base);
}

static DeviceState *new_on_die(struct vfcal_die *die, const char *type)
{
	DeviceState *dev = qdev_new(type);

	object_property_add_child(OBJECT(die), type, OBJECT(dev));
	object_property_set_link(OBJECT(dev), "die", OBJECT(die), &error_abort);
	return dev;
}

static void add_pwms(struct vfcal_machine *s)
{
	for (int i = 0; i < s->n_domains; i++)
		map(new_on_die(&s->dies[i], TYPE_VFCAL_PWM), PWM_BASE(i));
	map(qdev_new(TYPE_VFCAL_PWM), PWM_BASE(OTHER_RAIL));
}

static void add_pmic(struct vfcal_machine *s, const char *type, uint8_t address,
		     struct vfcal_die *dies, int n_dies)
{
	I2CSlave *pmic = i2c_slave_new(type, address);

	for (int i = 0; i < n_dies; i++)
		object_property_set_link(OBJECT(pmic), i ? "die1" : "die0", OBJECT(&dies[i]),
					 &error_abort);
	i2c_slave_realize_and_unref(pmic, s->i2c, &error_fatal);
}

static void add_power(struct vfcal_machine *s)
{
	bool simple = !strcmp(s->power, "supply");

	if (!strcmp(s->power, "pwm")) {
		add_pwms(s);
	} else if (!strcmp(s->power, "axp806")) {
		add_pmic(s, TYPE_VFCAL_AXP806, AXP806_ADDRESS, s->dies, s->n_domains);
	} else if (!strcmp(s->power, "tcs4525")) {
		for (int i = 0; i < s->n_domains; i++)
			add_pmic(s, TYPE_VFCAL_TCS4525, TCS4525_ADDRESS(i), &s->dies[i], 1);
		add_pmic(s, TYPE_VFCAL_TCS4525, TCS4525_ADDRESS(OTHER_RAIL), NULL, 0);
	} else if (!simple) {
		error_setg(&error_fatal, "power must be supply, pwm, axp806 or tcs4525");
	}
	for (int i = 0; i < s->n_domains; i++) {
		DeviceState *supply = new_on_die(&s->dies[i], TYPE_VFCAL_SUPPLY);

		qdev_prop_set_bit(supply, "regulates", simple);
		map(supply, SUPPLY_BASE(i));
	}
}

static void add_monitor(struct vfcal_machine *s, int domain)
{
	struct vfcal_die *die = &s->dies[domain];

	if (!strcmp(s->monitor, "block")) {
		DeviceState *block = new_on_die(die, TYPE_VFCAL_MONITOR);

		map(block, MONITOR_BASE(domain));
		sysbus_connect_irq(SYS_BUS_DEVICE(block), 0, spi(s, MONITOR_SPI(domain)));
	} else if (strcmp(s->monitor, "none")) {
		error_setg(&error_fatal, "monitor must be block or none");
	}
}

/* The sensor does not feel a hot spot, and its scale ends just under 128 C. */
static void warm_thermometer(Notifier *notifier, void *data)
{
	struct thermometer *thermometer = container_of(notifier, struct thermometer, warmed);
	int64_t temperature_mc = 1e3 * thermometer->die->die.temperature_c.value;

	object_property_set_int(OBJECT(thermometer->sensor), "temperature",
				MIN(temperature_mc, 127999), &error_abort);
}

static void add_thermometer(struct vfcal_machine *s, int domain)
{
	struct thermometer *thermometer = &s->thermometers[domain];

	thermometer->die = &s->dies[domain];
	thermometer->sensor = i2c_slave_create_simple(s->i2c, "tmp105",
						      THERMOMETER_ADDRESS(domain));
	thermometer->warmed.notify = warm_thermometer;
	notifier_list_add(&thermometer->die->warmed, &thermometer->warmed);
	warm_thermometer(&thermometer->warmed, NULL);
}

static void add_i2c(struct vfcal_machine *s)
{
	DeviceState *controller = sysbus_create_simple(TYPE_VFCAL_I2C, I2C_BASE, spi(s, I2C_SPI));

	s->i2c = I2C_BUS(qdev_get_child_bus(controller, "i2c"));
}

static void add_watchdog(struct vfcal_machine *s)
{
	DeviceState *watchdog = sysbus_create_simple(TYPE_WDT_SBSA, WATCHDOG_REFRESH_BASE,
						     spi(s, WATCHDOG_SPI));

	sysbus_mmio_map(SYS_BUS_DEVICE(watchdog), 1, WATCHDOG_CONTROL_BASE);
}

static void alarm_changed(void *opaque, int n, int level)
{
	VFCAL_MACHINE(opaque)->levels[LINE_ALARM] = level;
}

static void drive_inputs(struct vfcal_machine *s)
{
	for (int line = 0; s->gpio && line < LINE_ALARM; line++)
		qemu_set_irq(qdev_get_gpio_in(s->gpio, line), s->levels[line]);
}

static void add_gpio(struct vfcal_machine *s)
{
	s->gpio = qdev_new("pl061");
	qdev_prop_set_uint32(s->gpio, "pullups", 0);
	qdev_prop_set_uint32(s->gpio, "pulldowns", 0xff);
	map(s->gpio, GPIO_BASE);
	sysbus_connect_irq(SYS_BUS_DEVICE(s->gpio), 0, spi(s, GPIO_SPI));
	qdev_connect_gpio_out(s->gpio, LINE_ALARM, qemu_allocate_irq(alarm_changed, s, 0));
}

static void vfcal_machine_init(MachineState *machine)
{
	struct vfcal_machine *s = VFCAL_MACHINE(machine);

	MACHINE_CLASS(object_class_by_name(TYPE_PARENT_MACHINE))->init(machine);
	s->n_domains = s->dies[1].chip_path ? 2 : 1;
	/* QEMU insists that every device in the tree be realized. */
	if (s->n_domains == 1)
		object_unparent(OBJECT(&s->dies[1]));
	for (int i = 0; i < s->n_domains; i++) {
		s->dies[i].errors.lowest_cpu = i;
		s->dies[i].errors.n_cpus = s->n_domains == 1 ? machine->smp.cpus : 1;
		qdev_realize(DEVICE(&s->dies[i]), NULL, &error_fatal);
	}
	add_i2c(s);
	add_power(s);
	for (int i = 0; i < s->n_domains; i++) {
		add_monitor(s, i);
		add_thermometer(s, i);
	}
	add_watchdog(s);
	add_gpio(s);
	pl011_create(UART_BASE, spi(s, UART_SPI), serial_hd(1));
}

static void vfcal_machine_reset(MachineState *machine, ShutdownCause reason)
{
	qemu_devices_reset(reason);
	drive_inputs(VFCAL_MACHINE(machine));
	/* Stores to a page that holds translated code are slow, and a boot reuses every page. */
	tb_flush(first_cpu);
}

static void get_line(Object *obj, Visitor *v, const char *name, void *level, Error **errp)
{
	visit_type_bool(v, name, level, errp);
}

static void set_line(Object *obj, Visitor *v, const char *name, void *level, Error **errp)
{
	if (visit_type_bool(v, name, level, errp))
		drive_inputs(VFCAL_MACHINE(obj));
}

static void set_choice(Object *obj, Visitor *v, const char *name, void *opaque, Error **errp)
{
	char **choice = opaque, *text;

	if (visit_type_str(v, name, &text, errp)) {
		g_free(*choice);
		*choice = text;
	}
}

static void add_choice(Object *obj, const char *name, char **choice, const char *usual)
{
	*choice = g_strdup(usual);
	object_property_add(obj, name, "string", NULL, set_choice, NULL, choice);
}

/* Each of a die's settings is an option of the machine, with the domain's number after it. */
static void add_die(struct vfcal_machine *s, int domain)
{
	static const char *const settings[] = { "chip",	  "trace",   "min-uv",
						"max-uv", "boot-uv", "boot-khz" };
	char name[16];

	snprintf(name, sizeof(name), "die%d", domain);
	object_initialize_child(OBJECT(s), name, &s->dies[domain], TYPE_VFCAL_DIE);
	for (int i = 0; i < ARRAY_SIZE(settings); i++) {
		snprintf(name, sizeof(name), "%s%d", settings[i], domain);
		object_property_add_alias(OBJECT(s), name, OBJECT(&s->dies[domain]), settings[i]);
	}
}

static void vfcal_machine_instance_init(Object *obj)
{
	static const char *const lines[] = { "safe-mode", "busy", "alarm" };
	struct vfcal_machine *s = VFCAL_MACHINE(obj);

	add_choice(obj, "power", &s->power, "supply");
	add_choice(obj, "monitor", &s->monitor, "block");
	for (int i = 0; i < VFCAL_MAX_DOMAINS; i++)
		add_die(s, i);
	for (int i = 0; i < N_LINES; i++)
		object_property_add(obj, lines[i], "bool", get_line,
				    i == LINE_ALARM ? NULL : set_line, NULL, &s->levels[i]);
}

static void vfcal_machine_class_init(ObjectClass *oc, void *data)
{
	MachineClass *mc = MACHINE_CLASS(oc);

	mc->desc = "virt, with the vfcal monitor block";
	mc->alias = NULL;
	mc->init = vfcal_machine_init;
	mc->reset = vfcal_machine_reset;
}

static const TypeInfo vfcal_machine_types[] = { {
	.name = TYPE_VFCAL_MACHINE,
	.parent = TYPE_PARENT_MACHINE,
	.instance_size = sizeof(struct vfcal_machine),
	.instance_init = vfcal_machine_instance_init,
	.class_init = vfcal_machine_class_init,
} };

DEFINE_TYPES(vfcal_machine_types)
