// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Analogix ANX6345, parallel to eDP, for analogix-anx6345.
 */

#include <linux/string.h>

#include "chip.h"

/* Its two I2C addresses, as the high byte of a register. */
#define LINK_RATE		0x0a0
#define LANE_COUNT		0x0a1
#define TRAINING		0x0a8
#define  TRAINING_START		BIT(0)
#define  TRAINING_FAILED	BIT(4)
#define  TRAINING_BUSY		BIT(7)
#define AUX_STATUS		0x0e0
#define AUX_COMMAND		0x0e5
#define AUX_ADDRESS		0x0e6
#define AUX_CONTROL		0x0e9
#define  AUX_START		BIT(0)
#define  AUX_ADDRESS_ONLY	BIT(1)
#define AUX_DATA		0x0f0
#define CHIP_ID			0x102
#define POWER_DOWN		0x105
#define  ALL_DOWN		BIT(1)
#define  LINK_DOWN		BIT(2)
#define  VIDEO_DOWN		BIT(3)
#define VIDEO			0x108
#define  VIDEO_MUTE		BIT(2)
#define  VIDEO_ON		BIT(7)
#define VIDEO_FORMAT		0x109
#define  VIDEO_8_BITS		BIT(4)

static u8 regs[0x200];

static void anx6345_reset(void)
{
	memset(regs, 0, sizeof(regs));
	regs[CHIP_ID] = 0x45;
	regs[CHIP_ID + 1] = 0x63;
}

static void anx6345_start_lit(void)
{
	regs[VIDEO] = VIDEO_ON;
}

static void anx6345_update(void)
{
	if (regs[POWER_DOWN] & (ALL_DOWN | LINK_DOWN))
		vboard_link_transmit(VBOARD_LINK_OFF, 0);

	chip_send_video((regs[VIDEO] & (VIDEO_ON | VIDEO_MUTE)) == VIDEO_ON &&
			!(regs[POWER_DOWN] & (ALL_DOWN | LINK_DOWN | VIDEO_DOWN)),
			regs[VIDEO_FORMAT] & VIDEO_8_BITS ? 24 : 18);
}

static void anx6345_aux(void)
{
	const u8 *address = &regs[AUX_ADDRESS];
	struct drm_dp_aux_msg msg = {
		.request = regs[AUX_COMMAND] & 0xf,
		.address = address[0] | address[1] << 8 | (address[2] & 0xf) << 16,
		.size = regs[AUX_CONTROL] & AUX_ADDRESS_ONLY ? 0 : (regs[AUX_COMMAND] >> 4) + 1,
		.buffer = &regs[AUX_DATA],
	};

	regs[AUX_STATUS] = vboard_link_aux(&msg) < 0 || msg.reply;
	regs[AUX_CONTROL] &= ~AUX_START;
}

static u8 anx6345_read(unsigned int page, unsigned int offset)
{
	unsigned int reg = page << 8 | (u8)offset;

	return reg == TRAINING && chip_is_training() ? TRAINING_BUSY : regs[reg];
}

static void anx6345_write(unsigned int page, unsigned int offset, u8 value)
{
	struct vboard_link_config link = { regs[LINK_RATE], regs[LANE_COUNT] };
	unsigned int reg = page << 8 | (u8)offset;

	regs[reg] = value;
	if (reg == AUX_CONTROL && value & AUX_START)
		anx6345_aux();
	else if (reg == TRAINING && value & TRAINING_START)
		regs[reg] = chip_train(link) ? 0 : TRAINING_FAILED;
}

const struct chip_type anx6345_chip = {
	.reset = anx6345_reset,
	.start_lit = anx6345_start_lit,
	.update = anx6345_update,
	.address = 0x38,
	.pages = 2,
	.offset_bytes = 1,
	.read = anx6345_read,
	.write = anx6345_write,
};
