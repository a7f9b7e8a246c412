/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Simulated PWM chips: what the pin does for given register values.
 */
#ifndef VBOARD_PWMS_CHIPS_H
#define VBOARD_PWMS_CHIPS_H

#include <linux/mod_devicetable.h>
#include <linux/types.h>

#define CHIP_NUM_REGS	64

/* A pin that is not driven is pulled to the level at which the panel is dark. */
enum chip_rest {
	CHIP_RESTS_LOW,
	CHIP_RESTS_HIGH,
	CHIP_NOT_DRIVEN,
};

/* Times are in cycles of the chip's input clock. */
struct chip_wave {
	u32 period;		/* 0: the chip is stopped */
	u32 high;
	enum chip_rest rest;	/* while it is stopped */
};

struct chip_type {
	/* What the first channel puts out. */
	struct chip_wave (*wave)(const u32 *regs);
	/* Start it as a bootloader would. @period is 1 ms. */
	void (*start)(u32 *regs, u32 duty, u32 period, bool inverted);
	/* Optional: set what the chip itself sets, at power-on and after each write. */
	void (*react)(u32 *regs);
};

extern const struct of_device_id chip_types[];

#endif
