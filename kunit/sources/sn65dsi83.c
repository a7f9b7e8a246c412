// SPDX-License-Identifier: GPL-2.0-only
/*
 * The TI SN65DSI83, MIPI DSI to LVDS, for ti-sn65dsi83.
 */

#include <linux/string.h>

#include "chip.h"

#define RESET			0x09
#define  RESET_SOFT		BIT(0)
#define CLOCK			0x0a
#define  CLOCK_LOCKED		BIT(7)
#define PLL_ON			0x0d
#define FORMAT			0x18
#define  FORMAT_JEIDA		BIT(1)
#define  FORMAT_24_BITS		BIT(3)
#define  FORMAT_DE_LOW		BIT(7)
#define ERRORS			0xe5

static u8 regs[0x100];
static bool started;		/* by a soft reset, once the PLL runs */

static void sn65dsi83_reset(void)
{
	memset(regs, 0, sizeof(regs));
	started = false;
}

static void sn65dsi83_start_lit(void)
{
	regs[PLL_ON] = 1;
	started = true;
}

/* The panel has three data pairs. Of 24 bits, only JEIDA puts the upper 18 on those. */
static bool panel_can_read_format(void)
{
	return !(regs[FORMAT] & FORMAT_DE_LOW) &&
	       (!(regs[FORMAT] & FORMAT_24_BITS) || regs[FORMAT] & FORMAT_JEIDA);
}

static void sn65dsi83_update(void)
{
	chip_send_video(started && panel_can_read_format(), 18);
}

static u8 sn65dsi83_read(unsigned int page, unsigned int offset)
{
	return regs[(u8)offset] | (offset == CLOCK && regs[PLL_ON] ? CLOCK_LOCKED : 0);
}

static void sn65dsi83_write(unsigned int page, unsigned int offset, u8 value)
{
	if (offset == RESET)
		started |= value & RESET_SOFT;
	else if (offset != ERRORS)
		regs[(u8)offset] = value;
	started &= regs[PLL_ON];
}

const struct chip_type sn65dsi83_chip = {
	.probe = chip_add_dsi_host,
	.reset = sn65dsi83_reset,
	.start_lit = sn65dsi83_start_lit,
	.update = sn65dsi83_update,
	.address = 0x2d,
	.pages = 1,
	.offset_bytes = 1,
	.read = sn65dsi83_read,
	.write = sn65dsi83_write,
};
