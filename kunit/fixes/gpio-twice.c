// SPDX-License-Identifier: GPL-2.0-only
/*
 * A consumer that makes each edge of its line with gpiod_direction_output().
 */

#include <linux/gpio/consumer.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static int gpio_twice_probe(struct platform_device *pdev)
{
	struct gpio_desc *line = devm_gpiod_get(&pdev->dev, NULL, GPIOD_OUT_LOW);

	if (IS_ERR(line))
		return PTR_ERR(line);

	return gpiod_direction_output(line, 1) ?: gpiod_direction_output(line, 0);
}

static const struct of_device_id gpio_twice_of_match[] = {
	{ .compatible = "test,gpio-twice" },
	{ }
};
MODULE_DEVICE_TABLE(of, gpio_twice_of_match);

static struct platform_driver gpio_twice_driver = {
	.driver.name = "gpio-twice",
	.driver.of_match_table = gpio_twice_of_match,
	.probe = gpio_twice_probe,
};
module_platform_driver(gpio_twice_driver);

MODULE_DESCRIPTION("Set the direction of a GPIO that is already an output");
MODULE_LICENSE("GPL");
