// SPDX-License-Identifier: GPL-2.0-only
/*
 * The I2C adapter of the virtual board that is wired to the panel's DDC pins.
 */

#include <linux/i2c.h>
#include <linux/module.h>

#include "vboard.h"

static int vboard_ddc_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int num)
{
	struct i2c_msg *msg;
	int ret;

	for (msg = msgs; msg < msgs + num; msg++) {
		ret = vboard_ddc(false, NULL, 0, msg->addr) ?:
		      vboard_ddc(msg->flags & I2C_M_RD, msg->buf, msg->len, msg->addr);
		if (ret)
			return ret;
	}

	return num;
}

static u32 vboard_ddc_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm vboard_ddc_algorithm = {
	.master_xfer = vboard_ddc_xfer,
	.functionality = vboard_ddc_functionality,
};

static int vboard_ddc_probe(struct platform_device *pdev)
{
	struct i2c_adapter *adapter;

	if (vboard_absent(VBOARD_PART_DDC))
		return -EPROBE_DEFER;

	adapter = devm_kzalloc(&pdev->dev, sizeof(*adapter), GFP_KERNEL);
	if (!adapter)
		return -ENOMEM;

	strscpy(adapter->name, "vboard-ddc", sizeof(adapter->name));
	adapter->owner = THIS_MODULE;
	adapter->algo = &vboard_ddc_algorithm;
	adapter->dev.parent = &pdev->dev;
	adapter->dev.of_node = pdev->dev.of_node;

	return devm_i2c_add_adapter(&pdev->dev, adapter);
}

struct platform_driver vboard_ddc_driver = {
	.driver.name = "vboard-ddc",
	.driver.of_match_table = VBOARD_MATCH("test,vboard-ddc"),
	.probe = vboard_ddc_probe,
};
