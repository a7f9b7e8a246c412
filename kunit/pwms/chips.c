// SPDX-License-Identifier: GPL-2.0-only
/*
 * The registers of six PWM chips. We have none of their manuals: the layouts
 * come from the kernel's drivers, and the waveforms from what those drivers say
 * of the hardware. A new value takes effect at once, not at the end of a period.
 */

#include <linux/bitfield.h>
#include <linux/bits.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "chips.h"

#define REG(offset)	((offset) / 4)

static struct chip_wave stopped(enum chip_rest rest)
{
	return (struct chip_wave){ .rest = rest };
}

/* A counter that is active for @duty of @period ticks, each of @tick cycles. */
static struct chip_wave counting(u32 duty, u32 period, u32 tick, bool inverted)
{
	duty = min(duty, period);

	return (struct chip_wave){
		.period = period * tick,
		.high = (inverted ? period - duty : duty) * tick,
	};
}

#define RCAR_CONTROL		REG(0x00)
#define RCAR_DIVIDE_BY_4S	GENMASK(19, 16)
#define RCAR_DIVIDE_BY_2	BIT(15)
#define RCAR_RUN		BIT(0)
#define RCAR_COUNTS		REG(0x04)
#define RCAR_PERIOD		GENMASK(25, 16)
#define RCAR_DUTY		GENMASK(9, 0)

/* The driver does not say where the pin rests. Low is our assumption. */
static struct chip_wave rcar_wave(const u32 *regs)
{
	u32 control = regs[RCAR_CONTROL], counts = regs[RCAR_COUNTS];
	u32 shift = 2 * FIELD_GET(RCAR_DIVIDE_BY_4S, control) + !!(control & RCAR_DIVIDE_BY_2);

	if (!(control & RCAR_RUN))
		return stopped(CHIP_RESTS_LOW);

	return counting(FIELD_GET(RCAR_DUTY, counts), FIELD_GET(RCAR_PERIOD, counts),
			BIT(shift), false);
}

static void rcar_start(u32 *regs, u32 duty, u32 period, bool inverted)
{
	regs[RCAR_CONTROL] = FIELD_PREP(RCAR_DIVIDE_BY_4S, 3) | RCAR_DIVIDE_BY_2 | RCAR_RUN;
	regs[RCAR_COUNTS] = FIELD_PREP(RCAR_PERIOD, period >> 7) | FIELD_PREP(RCAR_DUTY, duty >> 7);
}

static const struct chip_type rcar = { .wave = rcar_wave, .start = rcar_start };

#define MESON_COUNTS		REG(0x00)
#define MESON_HIGH		GENMASK(31, 16)
#define MESON_LOW		GENMASK(15, 0)
#define MESON_CONTROL		REG(0x08)
#define MESON_CLOCK_ON		BIT(15)
#define MESON_DIVIDER		GENMASK(14, 8)
#define MESON_RUN		BIT(0)

/*
 * The early chip, which has no inverter. A count of 0 really lasts one tick,
 * which no consumer can help, and which is left out here.
 */
static struct chip_wave meson_wave(const u32 *regs)
{
	u32 high = FIELD_GET(MESON_HIGH, regs[MESON_COUNTS]);
	u32 low = FIELD_GET(MESON_LOW, regs[MESON_COUNTS]);

	if (!(regs[MESON_CONTROL] & MESON_RUN))
		return stopped(CHIP_RESTS_LOW);

	return counting(high, high + low, FIELD_GET(MESON_DIVIDER, regs[MESON_CONTROL]) + 1, false);
}

static void meson_start(u32 *regs, u32 duty, u32 period, bool inverted)
{
	u32 high = inverted ? period - duty : duty;

	regs[MESON_COUNTS] = FIELD_PREP(MESON_HIGH, high) | FIELD_PREP(MESON_LOW, period - high);
	regs[MESON_CONTROL] = MESON_CLOCK_ON | MESON_RUN;
}

static const struct chip_type meson = { .wave = meson_wave, .start = meson_start };

#define ROCKCHIP_PERIOD		REG(0x04)
#define ROCKCHIP_DUTY		REG(0x08)
#define ROCKCHIP_CONTROL	REG(0x0c)
#define ROCKCHIP_RESTS_HIGH	BIT(4)
#define ROCKCHIP_DUTY_HIGH	BIT(3)
#define ROCKCHIP_RUN		GENMASK(1, 0)

static struct chip_wave rockchip_wave(const u32 *regs)
{
	u32 control = regs[ROCKCHIP_CONTROL];

	if ((control & ROCKCHIP_RUN) != ROCKCHIP_RUN)
		return stopped(control & ROCKCHIP_RESTS_HIGH ? CHIP_RESTS_HIGH : CHIP_RESTS_LOW);

	return counting(regs[ROCKCHIP_DUTY], regs[ROCKCHIP_PERIOD], 1,
			!(control & ROCKCHIP_DUTY_HIGH));
}

static void rockchip_start(u32 *regs, u32 duty, u32 period, bool inverted)
{
	regs[ROCKCHIP_PERIOD] = period;
	regs[ROCKCHIP_DUTY] = duty;
	regs[ROCKCHIP_CONTROL] = ROCKCHIP_RUN |
				 (inverted ? ROCKCHIP_RESTS_HIGH : ROCKCHIP_DUTY_HIGH);
}

static const struct chip_type rockchip = { .wave = rockchip_wave, .start = rockchip_start };

#define MTK_ENABLE		REG(0x00)
#define MTK_RUN			BIT(0)
#define MTK_CLOCK		REG(0x18)
#define MTK_DIVIDER		GENMASK(25, 16)
#define MTK_COUNTS		REG(0x1c)
#define MTK_DUTY		GENMASK(28, 16)
#define MTK_LAST_TICK		GENMASK(11, 0)

/* The driver does not say where the pin rests. Low is our assumption. */
static struct chip_wave mtk_wave(const u32 *regs)
{
	u32 counts = regs[MTK_COUNTS];

	if (!(regs[MTK_ENABLE] & MTK_RUN))
		return stopped(CHIP_RESTS_LOW);

	return counting(FIELD_GET(MTK_DUTY, counts), FIELD_GET(MTK_LAST_TICK, counts) + 1,
			FIELD_GET(MTK_DIVIDER, regs[MTK_CLOCK]) + 1, false);
}

static void mtk_start(u32 *regs, u32 duty, u32 period, bool inverted)
{
	regs[MTK_CLOCK] = FIELD_PREP(MTK_DIVIDER, 7);
	regs[MTK_COUNTS] = FIELD_PREP(MTK_DUTY, duty / 8) |
			   FIELD_PREP(MTK_LAST_TICK, period / 8 - 1);
	regs[MTK_ENABLE] = MTK_RUN;
}

static const struct chip_type mtk = { .wave = mtk_wave, .start = mtk_start };

#define IMX27_CONTROL		REG(0x00)
#define IMX27_INVERT		BIT(18)
#define IMX27_DIVIDER		GENMASK(15, 4)
#define IMX27_RESET		BIT(3)
#define IMX27_RUN		BIT(0)
#define IMX27_DUTY		REG(0x0c)
#define IMX27_PERIOD_LESS_2	REG(0x10)

/* A stopped chip puts out low, also when it is set to invert. */
static struct chip_wave imx27_wave(const u32 *regs)
{
	u32 control = regs[IMX27_CONTROL];

	if (!(control & IMX27_RUN))
		return stopped(CHIP_RESTS_LOW);

	return counting(regs[IMX27_DUTY], regs[IMX27_PERIOD_LESS_2] + 2,
			FIELD_GET(IMX27_DIVIDER, control) + 1, control & IMX27_INVERT);
}

static void imx27_start(u32 *regs, u32 duty, u32 period, bool inverted)
{
	regs[IMX27_DUTY] = duty;
	regs[IMX27_PERIOD_LESS_2] = period - 2;
	regs[IMX27_CONTROL] = IMX27_RUN | (inverted ? IMX27_INVERT : 0);
}

static void imx27_react(u32 *regs)
{
	if (regs[IMX27_CONTROL] & IMX27_RESET)
		memset32(regs, 0, CHIP_NUM_REGS);
}

static const struct chip_type imx27 = {
	.wave = imx27_wave,
	.start = imx27_start,
	.react = imx27_react,
};

#define TPM_NUM_CHANNELS	REG(0x04)
#define TPM_CONTROL		REG(0x10)
#define TPM_RUN			BIT(3)
#define TPM_DIVIDE_BY_2S	GENMASK(2, 0)
#define TPM_LAST_TICK		REG(0x18)
#define TPM_CHANNEL		REG(0x20)
#define TPM_PWM_MODE		BIT(5)
#define TPM_DUTY_HIGH		BIT(3)
#define TPM_DUTY_LOW		BIT(2)
#define TPM_DUTY		REG(0x24)

/* The driver says only that a disabled channel's output is off. We take that as not driven. */
static struct chip_wave tpm_wave(const u32 *regs)
{
	u32 control = regs[TPM_CONTROL], channel = regs[TPM_CHANNEL];

	if (!(control & TPM_RUN) || !(channel & (TPM_DUTY_HIGH | TPM_DUTY_LOW)))
		return stopped(CHIP_NOT_DRIVEN);

	return counting(regs[TPM_DUTY], regs[TPM_LAST_TICK] + 1,
			BIT(FIELD_GET(TPM_DIVIDE_BY_2S, control)), channel & TPM_DUTY_LOW);
}

static void tpm_start(u32 *regs, u32 duty, u32 period, bool inverted)
{
	regs[TPM_LAST_TICK] = period - 1;
	regs[TPM_DUTY] = duty;
	regs[TPM_CHANNEL] = TPM_PWM_MODE | (inverted ? TPM_DUTY_LOW : TPM_DUTY_HIGH);
	regs[TPM_CONTROL] = TPM_RUN;
}

static void tpm_react(u32 *regs)
{
	regs[TPM_NUM_CHANNELS] = 1;
}

static const struct chip_type tpm = { .wave = tpm_wave, .start = tpm_start, .react = tpm_react };

const struct of_device_id chip_types[] = {
	{ .compatible = "amlogic,meson8-pwm-v2", .data = &meson },
	{ .compatible = "fsl,imx27-pwm", .data = &imx27 },
	{ .compatible = "fsl,imx7ulp-pwm", .data = &tpm },
	{ .compatible = "mediatek,mt8183-disp-pwm", .data = &mtk },
	{ .compatible = "renesas,pwm-rcar", .data = &rcar },
	{ .compatible = "rockchip,rk3288-pwm", .data = &rockchip },
	{ }
};
