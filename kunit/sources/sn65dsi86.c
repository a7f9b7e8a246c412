// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TI SN65DSI86, MIPI DSI to eDP, for ti-sn65dsi86. Its GPIO2 is wired to the
 * panel's HPD. With "test,drives-pwm" its GPIO4 is the panel's PWM. With
 * "test,drives-enables" its GPIO1 switches VDD, and its GPIO3 is the LED enable.
 * The board pulls each of these to off while the chip does not drive it.
 */

#include <linux/math64.h>
#include <linux/property.h>

#include "chip.h"

#define CHIP_ID			0x00
#define CLOCK			0x0a
#define  CLOCK_REFERENCE	GENMASK(3, 1)
#define  CLOCK_LOCKED		BIT(7)
#define PLL_ON			0x0d
#define FRAMING			0x5a
#define  STREAM_ON		BIT(3)
#define FORMAT			0x5b
#define  FORMAT_18_BITS		BIT(0)
#define GPIO_LEVELS		0x5e
#define  GPIO_OUTPUTS		GENMASK(3, 0)
#define  GPIO_INPUTS		GENMASK(7, 4)
#define GPIO_MUX		0x5f
#define  GPIO4_MUX		GENMASK(7, 6)
#define  MUX_OUTPUT		1
#define  MUX_PWM		2
#define AUX_WRITE_DATA		0x64
#define AUX_ADDRESS		0x74
#define AUX_LENGTH		0x77
#define AUX_COMMAND		0x78
#define  AUX_SEND		BIT(0)
#define AUX_READ_DATA		0x79
#define LANES			0x93
#define  LANES_CODE		GENMASK(5, 4)
#define RATE			0x94
#define  RATE_CODE		GENMASK(7, 5)
#define LINK_MODE		0x96
#define  LINK_OFF		0x0
#define  LINK_NORMAL		0x1
#define  LINK_TRAIN		0xa
#define PWM_DIVIDER		0xa0
#define PWM_SCALE		0xa1
#define PWM_DUTY		0xa3
#define PWM_CONTROL		0xa5
#define  PWM_INVERT		BIT(0)
#define  PWM_ON			BIT(1)
#define AUX_STATUS		0xf4
#define  AUX_TIMED_OUT		BIT(3)
#define  AUX_REFUSED		BIT(6)

enum { GPIO_VDD, GPIO_HPD, GPIO_LED_EN };

static u8 regs[0x100];
static bool drives_pwm, drives_enables;

static void sn65dsi86_reset(void)
{
	memset(regs, 0, sizeof(regs));
	memcpy(&regs[CHIP_ID], "68ISD   ", 8);
	regs[CLOCK] = FIELD_PREP(CLOCK_REFERENCE, 1);
}

static void set_word(unsigned int reg, u16 value)
{
	regs[reg] = value;
	regs[reg + 1] = value >> 8;
}

static u32 word(unsigned int reg)
{
	return regs[reg] | regs[reg + 1] << 8;
}

static u32 reference_khz(void)
{
	static const u32 khz[8] = { 12000, 19200, 26000, 27000, 38400, 19200, 19200, 19200 };

	return khz[FIELD_GET(CLOCK_REFERENCE, regs[CLOCK])];
}

static void sn65dsi86_start_lit(void)
{
	regs[PLL_ON] = 1;
	regs[LINK_MODE] = LINK_NORMAL;
	regs[FRAMING] = STREAM_ON;

	/* A period of 1 ms. */
	regs[GPIO_MUX] = FIELD_PREP(GPIO4_MUX, MUX_PWM);
	regs[PWM_DIVIDER] = 1;
	set_word(PWM_SCALE, reference_khz() - 1);
	set_word(PWM_DUTY, div_u64((u64)vboard.splash_duty_ns * reference_khz(), NSEC_PER_MSEC));
	regs[PWM_CONTROL] = PWM_ON;
}

static u32 pwm_ns(u32 ticks)
{
	return DIV_ROUND_CLOSEST_ULL((u64)ticks * regs[PWM_DIVIDER] * NSEC_PER_MSEC,
				     reference_khz());
}

static void sn65dsi86_update_pwm(void)
{
	u32 period = pwm_ns(word(PWM_SCALE) + 1), duty = min(pwm_ns(word(PWM_DUTY)), period);

	if (!(regs[PWM_CONTROL] & PWM_ON) || FIELD_GET(GPIO4_MUX, regs[GPIO_MUX]) != MUX_PWM)
		duty = 0;
	else if (!!(regs[PWM_CONTROL] & PWM_INVERT) != vboard.pwm_inverter)
		duty = period - duty;

	if (duty != vboard.duty_ns || period != vboard.period_ns)
		vboard_drive_pwm(duty, period);
}

static bool gpio_drives_high(unsigned int line)
{
	return (regs[GPIO_MUX] >> 2 * line & 3) == MUX_OUTPUT && regs[GPIO_LEVELS] & BIT(line);
}

static u8 gpio_levels(void)
{
	u8 pins = gpio_drives_high(GPIO_VDD) << GPIO_VDD | vboard_hpd() << GPIO_HPD |
		  gpio_drives_high(GPIO_LED_EN) << GPIO_LED_EN;

	return FIELD_PREP(GPIO_INPUTS, pins) | (regs[GPIO_LEVELS] & GPIO_OUTPUTS);
}

static void sn65dsi86_update(void)
{
	bool link_on = regs[PLL_ON] && regs[LINK_MODE] == LINK_NORMAL;

	if (!link_on)
		vboard_link_transmit(VBOARD_LINK_OFF, 0);
	chip_send_video(link_on && regs[FRAMING] & STREAM_ON,
			regs[FORMAT] & FORMAT_18_BITS ? 18 : 24);
	if (drives_pwm)
		sn65dsi86_update_pwm();
	if (drives_enables) {
		vboard_drive(VBOARD_LED_EN, gpio_drives_high(GPIO_LED_EN));
		vboard_drive(VBOARD_VDD, gpio_drives_high(GPIO_VDD));
	}
}

static void sn65dsi86_aux(void)
{
	const u8 *address = &regs[AUX_ADDRESS];
	u8 request = regs[AUX_COMMAND] >> 4;
	struct drm_dp_aux_msg msg = {
		.request = request,
		.address = (address[0] & 0xf) << 16 | address[1] << 8 | address[2],
		.size = min_t(u8, regs[AUX_LENGTH], DP_AUX_MAX_PAYLOAD_BYTES),
		.buffer = &regs[request & DP_AUX_I2C_READ ? AUX_READ_DATA : AUX_WRITE_DATA],
	};

	if (vboard_link_aux(&msg) < 0)
		regs[AUX_STATUS] |= AUX_TIMED_OUT;
	else if (msg.reply)
		regs[AUX_STATUS] |= AUX_REFUSED;
	regs[AUX_COMMAND] &= ~AUX_SEND;
}

static bool sn65dsi86_train(void)
{
	/* In steps of 270 Mbit/s, as the DPCD counts. */
	static const u8 rates[] = { 0, 6, 8, 9, 10, 12, 16, 20 };
	static const u8 lanes[] = { 0, 1, 2, 4 };
	struct vboard_link_config link = {
		.rate = rates[FIELD_GET(RATE_CODE, regs[RATE])],
		.lanes = lanes[FIELD_GET(LANES_CODE, regs[LANES])],
	};

	return regs[PLL_ON] && chip_train(link);
}

static u8 sn65dsi86_read(unsigned int page, unsigned int offset)
{
	u8 value = regs[(u8)offset];

	switch (offset) {
	case CLOCK:
		return (value & ~CLOCK_LOCKED) | (regs[PLL_ON] ? CLOCK_LOCKED : 0);
	case GPIO_LEVELS:
		return gpio_levels();
	case LINK_MODE:
		return chip_is_training() ? LINK_TRAIN : value;
	default:
		return value;
	}
}

static void sn65dsi86_write(unsigned int page, unsigned int offset, u8 value)
{
	u8 *reg = &regs[(u8)offset];

	*reg = offset == AUX_STATUS ? *reg & ~value : value;
	if (offset == AUX_COMMAND && value & AUX_SEND)
		sn65dsi86_aux();
	else if (offset == LINK_MODE && value == LINK_TRAIN)
		*reg = sn65dsi86_train() ? LINK_NORMAL : LINK_OFF;
}

static int sn65dsi86_probe(struct device *dev)
{
	drives_pwm = device_property_read_bool(dev, "test,drives-pwm");
	drives_enables = device_property_read_bool(dev, "test,drives-enables");

	return chip_add_dsi_host(dev);
}

const struct chip_type sn65dsi86_chip = {
	.probe = sn65dsi86_probe,
	.reset = sn65dsi86_reset,
	.start_lit = sn65dsi86_start_lit,
	.update = sn65dsi86_update,
	.address = 0x2d,
	.pages = 1,
	.offset_bytes = 1,
	.read = sn65dsi86_read,
	.write = sn65dsi86_write,
};
