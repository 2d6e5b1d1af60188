// SPDX-License-Identifier: GPL-2.0-only
/* The vfcal-virt board: virt, with one or two monitored domains. dts/vfcal-virt.dts describes it.
 */
#include "qemu/osdep.h"

#include "hw/arm/virt.h"
#include "hw/char/pl011.h"
#include "hw/irq.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "sysemu/reset.h"
#include "sysemu/sysemu.h"

#include "vfcal.h"

#define TYPE_VFCAL_MACHINE MACHINE_TYPE_NAME("vfcal-virt")
#define TYPE_PARENT_MACHINE MACHINE_TYPE_NAME("virt-7.2")

#define MAX_DOMAINS 2
#define MONITOR_BASE(domain) (0x0b000000 + 0x2000 * (domain))
#define SUPPLY_BASE(domain) (0x0b001000 + 0x2000 * (domain))
#define GPIO_BASE 0x0b010000
#define UART_BASE 0x0b011000

#define UART_SPI 10
#define GPIO_SPI 11
#define MONITOR_SPI(domain) (12 + (domain))

enum { LINE_SAFE_MODE, LINE_BUSY, LINE_ALARM, N_LINES };

struct vfcal_machine {
	VirtMachineState parent;
	struct vfcal_die dies[MAX_DOMAINS];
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

static DeviceState *add_to_die(struct vfcal_die *die, const char *type, hwaddr base)
{
	DeviceState *dev = qdev_new(type);

	object_property_add_child(OBJECT(die), type, OBJECT(dev));
	object_property_set_link(OBJECT(dev), "die", OBJECT(die), &error_abort);
	map(dev, base);
	return dev;
}

static void add_domain(struct vfcal_machine *s, int domain)
{
	struct vfcal_die *die = &s->dies[domain];
	DeviceState *monitor;

	qdev_realize(DEVICE(die), NULL, &error_fatal);
	add_to_die(die, TYPE_VFCAL_SUPPLY, SUPPLY_BASE(domain));
	monitor = add_to_die(die, TYPE_VFCAL_MONITOR, MONITOR_BASE(domain));
	sysbus_connect_irq(SYS_BUS_DEVICE(monitor), 0, spi(s, MONITOR_SPI(domain)));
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
	add_domain(s, 0);
	/* QEMU insists that every device in the tree be realized. */
	if (s->dies[1].chip_path)
		add_domain(s, 1);
	else
		object_unparent(OBJECT(&s->dies[1]));
	add_gpio(s);
	pl011_create(UART_BASE, spi(s, UART_SPI), serial_hd(1));
}

static void vfcal_machine_reset(MachineState *machine, ShutdownCause reason)
{
	qemu_devices_reset(reason);
	drive_inputs(VFCAL_MACHINE(machine));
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

static void vfcal_machine_instance_init(Object *obj)
{
	static const char *const lines[] = { "safe-mode", "busy", "alarm" };
	struct vfcal_machine *s = VFCAL_MACHINE(obj);

	for (int i = 0; i < MAX_DOMAINS; i++) {
		Object *die = (Object *)&s->dies[i];
		char name[16];

		snprintf(name, sizeof(name), "die%d", i);
		object_initialize_child(obj, name, &s->dies[i], TYPE_VFCAL_DIE);
		snprintf(name, sizeof(name), "chip%d", i);
		object_property_add_alias(obj, name, die, "chip");
		snprintf(name, sizeof(name), "trace%d", i);
		object_property_add_alias(obj, name, die, "trace");
	}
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
