// SPDX-License-Identifier: GPL-2.0-only
/*
 * Emulate Allwinner's I2C controller, which i2c-mv64xxx drives, as a master. A byte takes no time.
 */
#include "qemu/osdep.h"

#include "hw/i2c/i2c.h"
#include "hw/irq.h"

#include "vfcal.h"

enum { TWI_ADDR, TWI_XADDR, TWI_DATA, TWI_CONTROL, TWI_STATUS, TWI_CLOCK, TWI_RESET, TWI_N_REGS };

#define CONTROL_ACK BIT(2)
#define CONTROL_FLAG BIT(3) /* the bus waits until this is cleared */
#define CONTROL_STOP BIT(4)
#define CONTROL_START BIT(5)
#define CONTROL_IRQ_ENABLE BIT(7)

enum twi_status {
	STATUS_START = 0x08,
	STATUS_RESTART = 0x10,
	STATUS_WRITE_ADDRESS_ACK = 0x18,
	STATUS_WRITE_ADDRESS_NAK = 0x20,
	STATUS_WRITE_ACK = 0x28,
	STATUS_WRITE_NAK = 0x30,
	STATUS_READ_ADDRESS_ACK = 0x40,
	STATUS_READ_ADDRESS_NAK = 0x48,
	STATUS_READ_ACK = 0x50,
	STATUS_READ_NAK = 0x58,
	STATUS_IDLE = 0xf8,
};

struct vfcal_i2c {
	SysBusDevice parent;
	MemoryRegion mmio;
	qemu_irq irq;
	I2CBus *bus;
	uint8_t regs[TWI_N_REGS];
};

DECLARE_INSTANCE_CHECKER(struct vfcal_i2c, VFCAL_I2C, TYPE_VFCAL_I2C)

static enum twi_status send_address(struct vfcal_i2c *s)
{
	bool read = s->regs[TWI_DATA] & 1;

	if (i2c_start_transfer(s->bus, s->regs[TWI_DATA] >> 1, read))
		return read ? STATUS_READ_ADDRESS_NAK : STATUS_WRITE_ADDRESS_NAK;
	return read ? STATUS_READ_ADDRESS_ACK : STATUS_WRITE_ADDRESS_ACK;
}

static enum twi_status move_byte(struct vfcal_i2c *s, bool ack)
{
	switch (s->regs[TWI_STATUS]) {
	case STATUS_START:
	case STATUS_RESTART:
		return send_address(s);
	case STATUS_WRITE_ADDRESS_ACK:
	case STATUS_WRITE_ACK:
		return i2c_send(s->bus, s->regs[TWI_DATA]) ? STATUS_WRITE_NAK : STATUS_WRITE_ACK;
	case STATUS_READ_ADDRESS_ACK:
	case STATUS_READ_ACK:
		s->regs[TWI_DATA] = i2c_recv(s->bus);
		return ack ? STATUS_READ_ACK : STATUS_READ_NAK;
	default:
		return s->regs[TWI_STATUS];
	}
}

static void write_control(struct vfcal_i2c *s, uint8_t control)
{
	uint8_t *status = &s->regs[TWI_STATUS];

	if (control & CONTROL_STOP) {
		i2c_end_transfer(s->bus);
		*status = STATUS_IDLE;
	}
	if (control & CONTROL_START)
		*status = *status == STATUS_IDLE ? STATUS_START : STATUS_RESTART;
	else if (!(control & CONTROL_FLAG))
		*status = move_byte(s, control & CONTROL_ACK);

	control &= ~(CONTROL_START | CONTROL_STOP | CONTROL_FLAG);
	s->regs[TWI_CONTROL] = *status == STATUS_IDLE ? control : control | CONTROL_FLAG;
	qemu_set_irq(s->irq, *status != STATUS_IDLE && control & CONTROL_IRQ_ENABLE);
}

static void vfcal_i2c_reset(DeviceState *dev)
{
	write_control(VFCAL_I2C(dev), CONTROL_STOP);
}

static uint64_t twi_read(void *opaque, hwaddr offset, unsigned int size)
{
	return VFCAL_I2C(opaque)->regs[offset / 4];
}

static void twi_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct vfcal_i2c *s = opaque;

	if (offset / 4 == TWI_CONTROL)
		write_control(s, value);
	else if (offset / 4 == TWI_RESET)
		vfcal_i2c_reset(DEVICE(s));
	else if (offset / 4 != TWI_STATUS)
		s->regs[offset / 4] = value;
}

static const MemoryRegionOps twi_ops = {
	.read = twi_read,
	.write = twi_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 4, .max_access_size = 4 },
};

static void vfcal_i2c_init(Object *obj)
{
	struct vfcal_i2c *s = VFCAL_I2C(obj);

	memory_region_init_io(&s->mmio, obj, &twi_ops, s, TYPE_VFCAL_I2C, 4 * TWI_N_REGS);
	sysbus_init_mmio(SYS_BUS_DEVICE(s), &s->mmio);
	sysbus_init_irq(SYS_BUS_DEVICE(s), &s->irq);
	s->bus = i2c_init_bus(DEVICE(s), "i2c");
}

static void vfcal_i2c_class_init(ObjectClass *oc, void *data)
{
	DeviceClass *dc = DEVICE_CLASS(oc);

	dc->desc = "An Allwinner I2C controller";
	dc->reset = vfcal_i2c_reset;
}

static const TypeInfo vfcal_i2c_types[] = { {
	.name = TYPE_VFCAL_I2C,
	.parent = TYPE_SYS_BUS_DEVICE,
	.instance_size = sizeof(struct vfcal_i2c),
	.instance_init = vfcal_i2c_init,
	.class_init = vfcal_i2c_class_init,
} };

DEFINE_TYPES(vfcal_i2c_types)
