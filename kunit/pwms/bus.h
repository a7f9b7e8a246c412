/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How a real PWM driver reaches its simulated chip.
 */
#ifndef VBOARD_PWMS_BUS_H
#define VBOARD_PWMS_BUS_H

#include <linux/platform_device.h>
#include <linux/types.h>

void __iomem *vboard_pwms_map(struct platform_device *pdev, unsigned int index);
void vboard_pwms_write(u32 value, void __iomem *address);

#endif
