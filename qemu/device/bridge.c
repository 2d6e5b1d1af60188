// SPDX-License-Identifier: GPL-2.0-only
/* Give the monitor block at @base an I2C address, as rtl/ice40/vfcal_i2c.v does on an FPGA. */
#include "qemu/osdep.h"

#include "exec/address-spaces.h"
#include "hw/i2c/i2c.h"
#include "hw/qdev-properties.h"

#define TYPE_VFCAL_BRIDGE "vfcal-i2c-bridge"

struct vfcal_bridge {
	I2CSlave parent;
	uint64_t base;
	uint8_t index, word[4];
	unsigned int n_bytes; /* since the start condition */
};

DECLARE_INSTANCE_CHECKER(struct vfcal_bridge, VFCAL_BRIDGE, TYPE_VFCAL_BRIDGE)

static void access_register(struct vfcal_bridge *s, bool write)
{
	address_space_rw(&address_space_memory, s->base + sizeof(s->word) * s->index,
			 MEMTXATTRS_UNSPECIFIED, s->word, sizeof(s->word), write);
}

static int bridge_event(I2CSlave *i2c, enum i2c_event event)
{
	struct vfcal_bridge *s = VFCAL_BRIDGE(i2c);

	s->n_bytes = 0;
	if (event == I2C_START_RECV)
		access_register(s, false);
	return 0;
}

static int bridge_send(I2CSlave *i2c, uint8_t data)
{
	struct vfcal_bridge *s = VFCAL_BRIDGE(i2c);

	if (s->n_bytes > sizeof(s->word))
		return -1;
	if (s->n_bytes)
		s->word[s->n_bytes - 1] = data;
	else
		s->index = data;
	if (s->n_bytes++ == sizeof(s->word))
		access_register(s, true);
	return 0;
}

static uint8_t bridge_recv(I2CSlave *i2c)
{
	struct vfcal_bridge *s = VFCAL_BRIDGE(i2c);

	return s->n_bytes < sizeof(s->word) ? s->word[s->n_bytes++] : 0xff;
}

static Property vfcal_bridge_properties[] = {
	DEFINE_PROP_UINT64("base", struct vfcal_bridge, base, 0),
	DEFINE_PROP_END_OF_LIST(),
};

static void vfcal_bridge_class_init(ObjectClass *oc, void *data)
{
	I2CSlaveClass *sc = I2C_SLAVE_CLASS(oc);

	DEVICE_CLASS(oc)->desc = "An I2C target in front of the vfcal monitor block";
	device_class_set_props(DEVICE_CLASS(oc), vfcal_bridge_properties);
	sc->event = bridge_event;
	sc->send = bridge_send;
	sc->recv = bridge_recv;
}

static const TypeInfo vfcal_bridge_types[] = { {
	.name = TYPE_VFCAL_BRIDGE,
	.parent = TYPE_I2C_SLAVE,
	.instance_size = sizeof(struct vfcal_bridge),
	.class_init = vfcal_bridge_class_init,
} };

DEFINE_TYPES(vfcal_bridge_types)
