// SPDX-License-Identifier: GPL-2.0-only
/* Reach a block on an FPGA over I2C. The bridge lends its regmap to the monitor node below it. */
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of_platform.h>
#include <linux/regmap.h>

#include "../regs.h"
#include "i2c-bridge.h"

static int vfcal_bridge_read(void *client, unsigned int reg, unsigned int *value)
{
	__le32 word;
	int n = i2c_smbus_read_i2c_block_data(client, reg / sizeof(word), sizeof(word),
					      (u8 *)&word);

	if (n != sizeof(word))
		return n < 0 ? n : -EIO;
	*value = le32_to_cpu(word);
	return 0;
}

static int vfcal_bridge_write(void *client, unsigned int reg, unsigned int value)
{
	__le32 word = cpu_to_le32(value);

	return i2c_smbus_write_i2c_block_data(client, reg / sizeof(word), sizeof(word),
					      (u8 *)&word);
}

static int vfcal_bridge_probe(struct i2c_client *client)
{
	static const struct regmap_config config = {
		.reg_bits = 32,
		.reg_stride = 4,
		.val_bits = 32,
		.max_register = VFCAL_LAST_REGISTER,
		.reg_read = vfcal_bridge_read,
		.reg_write = vfcal_bridge_write,
	};

	if (!i2c_check_functionality(client->adapter, I2C_FUNC_SMBUS_I2C_BLOCK))
		return dev_err_probe(&client->dev, -ENODEV, "the bus has no block transfers\n");
	return PTR_ERR_OR_ZERO(devm_regmap_init(&client->dev, NULL, client, &config)) ?:
		       devm_of_platform_populate(&client->dev);
}

static const struct of_device_id vfcal_bridge_match[] = {
	{ .compatible = "vfcal,i2c-bridge" },
	{},
};
MODULE_DEVICE_TABLE(of, vfcal_bridge_match);

static struct i2c_driver vfcal_bridge_driver = {
#ifdef HAVE_I2C_PROBE_NEW
	.probe_new = vfcal_bridge_probe,
#else
	.probe = vfcal_bridge_probe,
#endif
	.driver = { .name = "vfcal-bridge", .of_match_table = vfcal_bridge_match },
};

int vfcal_bridge_register(void)
{
	return i2c_add_driver(&vfcal_bridge_driver);
}

void vfcal_bridge_unregister(void)
{
	i2c_del_driver(&vfcal_bridge_driver);
}
