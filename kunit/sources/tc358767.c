// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Toshiba TC358767, parallel to eDP, for tc358767. Its registers have 32 bits,
 * and go over I2C low byte first.
 */

#include <linux/string.h>

#include "chip.h"

#define CHIP_ID			0x500
#define RESETS			0x50c
#define  REGISTERS_RUN		BIT(5)
#define SYSTEM			0x510
#define  VIDEO_INPUT		GENMASK(1, 0)
#define  INPUT_PARALLEL		2
#define CONTROL			0x600
#define  LINK_ON		BIT(0)
#define  VIDEO_ON		BIT(1)
#define MISC			0x658
#define  MISC_8_BITS		BIT(5)
#define AUX_COMMAND		0x660
#define  AUX_REQUEST		GENMASK(3, 0)
#define  AUX_ADDRESS_ONLY	BIT(4)
#define  AUX_LAST_BYTE		GENMASK(11, 8)
#define AUX_ADDRESS		0x668
#define AUX_WRITE_DATA		0x66c
#define AUX_READ_DATA		0x67c
#define AUX_STATUS		0x68c
#define  AUX_TIMED_OUT		BIT(1)
#define  AUX_REPLY		GENMASK(7, 4)
#define  AUX_BYTES		GENMASK(15, 8)
#define LINK			0x6a0
#define  LINK_HBR		BIT(1)
#define  LINK_TWO_LANES		BIT(2)
#define  LINK_PATTERN		GENMASK(9, 8)
#define TRAINING_STATUS		0x6d0
#define  TRAINING_FAILED	BIT(8)
#define  TRAINING_DONE		BIT(13)
#define SINK_PATTERN		0x6e4
#define PHY			0x800
#define  PHY_READY		BIT(16)
#define END			0xa08

static u32 regs[END / 4];

#define REG(offset) regs[(offset) / 4]

static void tc358767_reset(void)
{
	memset(regs, 0, sizeof(regs));
	REG(CHIP_ID) = 0x6601;
	REG(RESETS) = REGISTERS_RUN;
}

static void tc358767_start_lit(void)
{
	REG(CONTROL) = LINK_ON | VIDEO_ON;
	REG(SYSTEM) = INPUT_PARALLEL;
}

static void tc358767_update(void)
{
	chip_send_video(REG(CONTROL) & LINK_ON && REG(CONTROL) & VIDEO_ON &&
			FIELD_GET(VIDEO_INPUT, REG(SYSTEM)) == INPUT_PARALLEL,
			REG(MISC) & MISC_8_BITS ? 24 : 18);
}

static void tc358767_aux(u32 command)
{
	struct drm_dp_aux_msg msg = {
		.request = FIELD_GET(AUX_REQUEST, command),
		.address = REG(AUX_ADDRESS),
		.size = command & AUX_ADDRESS_ONLY ? 0 : FIELD_GET(AUX_LAST_BYTE, command) + 1,
		.buffer = &REG(command & DP_AUX_I2C_READ ? AUX_READ_DATA : AUX_WRITE_DATA),
	};

	if (vboard_link_aux(&msg) < 0)
		REG(AUX_STATUS) = AUX_TIMED_OUT;
	else
		REG(AUX_STATUS) = FIELD_PREP(AUX_REPLY, msg.reply) |
				  FIELD_PREP(AUX_BYTES, msg.size);
}

static bool dpcd_byte(u8 request, unsigned int address, u8 *byte)
{
	struct drm_dp_aux_msg msg = {
		.request = request,
		.address = address,
		.size = 1,
		.buffer = byte,
	};

	return vboard_link_aux(&msg) == 1;
}

/* While it sends a training pattern, the chip itself tells the panel and asks how it went. */
static void tc358767_drive_link(void)
{
	struct vboard_link_config link = {
		.rate = REG(LINK) & LINK_HBR ? DP_LINK_BW_2_7 : DP_LINK_BW_1_62,
		.lanes = REG(LINK) & LINK_TWO_LANES ? 2 : 1,
	};
	unsigned int pattern = FIELD_GET(LINK_PATTERN, REG(LINK));
	u8 wanted = pattern == DP_TRAINING_PATTERN_1 ? DP_LANE_CR_DONE : DP_LANE_CHANNEL_EQ_DONE;
	u8 setting = REG(SINK_PATTERN), status = 0;
	bool on = REG(CONTROL) & LINK_ON;

	chip_transmit(on ? link : VBOARD_LINK_OFF, pattern);
	if (!on || !pattern)
		return;

	if (dpcd_byte(DP_AUX_NATIVE_WRITE, DP_TRAINING_PATTERN_SET, &setting))
		dpcd_byte(DP_AUX_NATIVE_READ, DP_LANE0_1_STATUS, &status);
	REG(TRAINING_STATUS) = TRAINING_DONE | (status & wanted ? 0 : TRAINING_FAILED);
}

static u8 tc358767_read(unsigned int page, unsigned int offset)
{
	REG(PHY) |= PHY_READY;

	return offset < END ? REG(offset) >> (offset % 4 * 8) : 0;
}

/* A register takes its value with the last byte. */
static void tc358767_write(unsigned int page, unsigned int offset, u8 byte)
{
	static u32 value;

	value = value >> 8 | (u32)byte << 24;
	if (offset % 4 != 3 || offset >= END)
		return;

	offset -= 3;
	REG(offset) = value;
	if (offset == RESETS && !(value & REGISTERS_RUN))
		tc358767_reset();
	else if (offset == AUX_COMMAND)
		tc358767_aux(value);
	else if (offset == LINK || offset == CONTROL)
		tc358767_drive_link();
}

const struct chip_type tc358767_chip = {
	.reset = tc358767_reset,
	.start_lit = tc358767_start_lit,
	.update = tc358767_update,
	.address = 0x68,
	.pages = 1,
	.offset_bytes = 2,
	.read = tc358767_read,
	.write = tc358767_write,
};
