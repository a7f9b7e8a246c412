/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Put before the unchanged source of a PWM driver. Its registers become plain
 * memory, which it reads as usual, and the chip hears of each write.
 */
#include <linux/io.h>

#include "bus.h"

#undef writel
#undef writel_relaxed

#define devm_platform_ioremap_resource	vboard_pwms_map
#define writel				vboard_pwms_write
#define writel_relaxed			vboard_pwms_write
