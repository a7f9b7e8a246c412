// SPDX-License-Identifier: GPL-2.0-only
/*
 * The eDP transmitter of Rockchip's RK3399, for analogix_dp. Its driver is a
 * component with an encoder of its own, so it takes its pixels from the CRTC.
 */

#include <linux/component.h>
#include <linux/export.h>
#include <linux/of_graph.h>
#include <linux/string.h>

#include <drm/drm_device.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_of.h>

#include "chip.h"
#include "rk3399.h"

#define FUNCTIONS		0x01c
#define  FUNCTION_AUX_OFF	BIT(2)
#define VIDEO			0x020
#define  VIDEO_MUTE		BIT(6)
#define  VIDEO_ON		BIT(7)
#define DEPTH			0x024
#define  DEPTH_OVER_6_BITS	GENMASK(6, 4)
#define POWER_DOWN		0x12c
#define  LANE_0_DOWN		BIT(0)
#define  PLL_DOWN		BIT(4)
#define  AUX_DOWN		BIT(5)
#define  ALL_DOWN		GENMASK(7, 0)
#define EVENTS			0x3dc
#define  AUX_FAILED		BIT(0)
#define  AUX_DONE		BIT(1)
#define INPUT			0x600
#define  INPUT_HAS_CLOCK	BIT(2)
#define STATUS			0x608
#define  STREAM_VALID		BIT(2)
#define  HPD_FORCED		GENMASK(5, 4)
#define  HPD_HIGH		BIT(6)
#define LINK_RATE		0x680
#define LANE_COUNT		0x684
#define PATTERN			0x688
#define  PATTERN_NUMBER		GENMASK(1, 0)
#define PLL			0x6c0
#define  PLL_LOCKED		BIT(4)
#define AUX_STATUS		0x780
#define  AUX_REFUSED		1
#define  AUX_TIMED_OUT		2
#define AUX_COMMAND		0x794
#define  AUX_REQUEST		GENMASK(3, 0)
#define  AUX_LAST_BYTE		GENMASK(7, 4)
#define AUX_ADDRESS		0x798	/* this and the data: one byte a register */
#define AUX_CONTROL		0x7a4
#define  AUX_START		BIT(0)
#define  AUX_ADDRESS_ONLY	BIT(1)
#define AUX_DATA		0x7c0
#define END			0xa04

static u32 regs[END / 4];

#define REG(offset) regs[(offset) / 4]

static void rk3399_reset(void)
{
	memset(regs, 0, sizeof(regs));
	REG(POWER_DOWN) = ALL_DOWN;
}

static void rk3399_start_lit(void)
{
	REG(POWER_DOWN) = 0;
	REG(VIDEO) = VIDEO_ON;
}

static void rk3399_update(void)
{
	struct vboard_link_config link = { REG(LINK_RATE), REG(LANE_COUNT) };
	bool on = !(REG(POWER_DOWN) & (LANE_0_DOWN | PLL_DOWN));

	chip_transmit(on ? link : VBOARD_LINK_OFF, FIELD_GET(PATTERN_NUMBER, REG(PATTERN)));
	chip_send_video(on && (REG(VIDEO) & (VIDEO_ON | VIDEO_MUTE)) == VIDEO_ON,
			REG(DEPTH) & DEPTH_OVER_6_BITS ? 24 : 18);
}

static bool sees_hpd(void)
{
	return (REG(STATUS) & HPD_FORCED) == HPD_FORCED || chip_has_hpd();
}

static void rk3399_aux(void)
{
	const u32 *address = &REG(AUX_ADDRESS);
	u8 data[DP_AUX_MAX_PAYLOAD_BYTES];
	struct drm_dp_aux_msg msg = {
		.request = FIELD_GET(AUX_REQUEST, REG(AUX_COMMAND)),
		.address = address[0] | address[1] << 8 | address[2] << 16,
		.size = FIELD_GET(AUX_LAST_BYTE, REG(AUX_COMMAND)) + 1,
		.buffer = data,
	};
	bool on = !(REG(POWER_DOWN) & AUX_DOWN) && !(REG(FUNCTIONS) & FUNCTION_AUX_OFF);
	int i;

	if (REG(AUX_CONTROL) & AUX_ADDRESS_ONLY)
		msg.size = 0;
	for (i = 0; i < msg.size; i++)
		data[i] = REG(AUX_DATA + 4 * i);

	if (!on || !sees_hpd() || vboard_link_aux(&msg) < 0)
		REG(AUX_STATUS) = AUX_TIMED_OUT;
	else
		REG(AUX_STATUS) = msg.reply ? AUX_REFUSED : 0;

	for (i = 0; i < msg.size; i++)
		REG(AUX_DATA + 4 * i) = data[i];
	REG(EVENTS) |= AUX_DONE | (REG(AUX_STATUS) ? AUX_FAILED : 0);
	REG(AUX_CONTROL) &= ~AUX_START;
}

/* The driver gets this address, and uses it only with the two calls below. */
void __iomem *vboard_rk3399_map(void)
{
	return (void __force __iomem *)regs;
}
EXPORT_SYMBOL_GPL(vboard_rk3399_map);

u32 vboard_rk3399_read(const void __iomem *address)
{
	unsigned int offset = address - vboard_rk3399_map();

	guard(mutex)(&chip_lock);

	switch (offset) {
	case INPUT:
		return chip_has_pixels() ? INPUT_HAS_CLOCK : 0;
	case STATUS:
		return (REG(STATUS) & HPD_FORCED) | (sees_hpd() ? HPD_HIGH : 0) |
		       (chip_has_pixels() ? STREAM_VALID : 0);
	case PLL:
		return REG(POWER_DOWN) & PLL_DOWN ? 0 : PLL_LOCKED;
	default:
		return REG(offset);
	}
}
EXPORT_SYMBOL_GPL(vboard_rk3399_read);

void vboard_rk3399_write(u32 value, void __iomem *address)
{
	unsigned int offset = address - vboard_rk3399_map();

	guard(mutex)(&chip_lock);
	REG(offset) = offset == EVENTS ? REG(offset) & ~value : value;

	switch (offset) {
	case AUX_CONTROL:
		if (value & AUX_START)
			rk3399_aux();
		break;
	case VIDEO:
	case POWER_DOWN:
	case LINK_RATE:
	case LANE_COUNT:
	case PATTERN:
		rk3399_update();
	}
}
EXPORT_SYMBOL_GPL(vboard_rk3399_write);

static const struct drm_crtc_helper_funcs rk3399_crtc_helpers = {
	.atomic_enable = chip_start_with_crtc,
	.atomic_disable = chip_stop_with_crtc,
};

static struct drm_device *drm;
static int bind_result;

static int rk3399_bind(struct device *dev)
{
	bind_result = component_bind_all(dev, drm);

	return bind_result;
}

/* The display must stop before the transmitter does. */
static int rk3399_follow(struct device *dev, struct device_node *source)
{
	struct device *next __free(put_device) = vboard_find_device(source);

	return device_link_add(dev, next, DL_FLAG_AUTOREMOVE_CONSUMER) ? 0 : -ENODEV;
}

static void rk3399_unbind(struct device *dev)
{
	component_unbind_all(dev, drm);
}

static const struct component_master_ops rk3399_master_ops = {
	.bind = rk3399_bind,
	.unbind = rk3399_unbind,
};

static void rk3399_detach(void *dev)
{
	component_master_del(dev, &rk3399_master_ops);
}

/* Bind the transmitter now, as Rockchip's DRM driver does, or have the display try again. */
static int rk3399_attach(struct drm_encoder *unused, struct drm_bridge *none)
{
	struct device *dev = unused->dev->dev;
	struct device_node *source __free(device_node) =
		of_graph_get_remote_node(dev->of_node, 0, 0);
	struct device_node *port __free(device_node) = of_graph_get_port_by_id(dev->of_node, 0);
	struct component_match *match = NULL;
	struct drm_crtc *crtc;

	drm = unused->dev;
	drm_for_each_crtc(crtc, drm) {
		crtc->port = port;
		drm_crtc_helper_add(crtc, &rk3399_crtc_helpers);
	}

	bind_result = -EPROBE_DEFER;
	drm_of_component_match_add(dev, &match, component_compare_of, source);

	return component_master_add_with_match(dev, &rk3399_master_ops, match) ?:
	       devm_add_action_or_reset(dev, rk3399_detach, dev) ?:
	       bind_result ?: rk3399_follow(dev, source);
}

const struct chip_type rk3399_chip = {
	.reset = rk3399_reset,
	.start_lit = rk3399_start_lit,
	.update = rk3399_update,
	.attach = rk3399_attach,
	.has_encoder = true,
};
