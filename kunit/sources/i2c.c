// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 400 kHz I2C bus that a simulated chip is on. A write starts with a register
 * offset, high byte first, which then steps on with each byte.
 */

#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/module.h>

#include "chip.h"

#define BYTE_NS		22500

static unsigned int offset;

static int answer(const struct chip_type *type, struct i2c_msg *msg)
{
	unsigned int page = msg->addr - type->address;
	unsigned int i = 0;

	guard(mutex)(&chip_lock);
	if (!chip_is_running() || page >= type->pages)
		return -ENXIO;

	if (msg->flags & I2C_M_RD) {
		while (i < msg->len)
			msg->buf[i++] = type->read(page, offset++);
		return 0;
	}

	for (offset = 0; i < msg->len && i < type->offset_bytes; i++)
		offset = offset << 8 | msg->buf[i];
	while (i < msg->len)
		type->write(page, offset++, msg->buf[i++]);
	if (msg->len > type->offset_bytes)
		type->update();

	return 0;
}

static int chip_i2c_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int num)
{
	unsigned long bytes = 0, us;
	int i, ret;

	for (i = 0; i < num; i++)
		bytes += 1 + msgs[i].len;
	us = bytes * BYTE_NS / NSEC_PER_USEC;
	usleep_range(us, us + 1);

	for (i = 0; i < num; i++) {
		ret = answer(adapter->algo_data, &msgs[i]);
		if (ret)
			return ret;
	}

	return num;
}

static u32 chip_i2c_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm chip_i2c_algorithm = {
	.master_xfer = chip_i2c_xfer,
	.functionality = chip_i2c_functionality,
};

/* The chip is a child of @dev's node. */
int chip_add_i2c_bus(struct device *dev, const struct chip_type *type)
{
	struct i2c_adapter *bus = devm_kzalloc(dev, sizeof(*bus), GFP_KERNEL);

	if (!bus)
		return -ENOMEM;

	strscpy(bus->name, "vboard-chip", sizeof(bus->name));
	bus->algo = &chip_i2c_algorithm;
	bus->algo_data = (void *)type;
	bus->dev.parent = dev;
	bus->dev.of_node = dev->of_node;

	return devm_i2c_add_adapter(dev, bus);
}
