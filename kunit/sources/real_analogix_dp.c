// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's own analogix_dp with Rockchip's glue, unchanged, as one module. Its
 * registers lead to rk3399.c. The SoC's reset line, and the register that picks one
 * of its two display controllers, are left out.
 */

#include <linux/io.h>
#include <linux/iopoll.h>
#include <linux/mfd/syscon.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>
#include <linux/reset.h>

#include "gpu/drm/rockchip/rockchip_drm_drv.h"
#include "rk3399.h"

#undef readl
#undef writel
#define readl vboard_rk3399_read
#define writel vboard_rk3399_write
#define devm_ioremap_resource(dev, resource) ((void)(dev), (void)(resource), vboard_rk3399_map())
#define devm_platform_ioremap_resource(...) vboard_rk3399_map()

#define devm_reset_control_get(...) NULL
#define syscon_regmap_lookup_by_phandle(np, ...) ((void)(np), NULL)

static int skip_write(struct regmap *map, unsigned int reg, unsigned int value)
{
	return 0;
}

#define regmap_write skip_write

/* The board's CRTC is not Rockchip's, and has no room for these settings. */
static struct rockchip_crtc_state unread_crtc_state;

#undef to_rockchip_crtc_state
#define to_rockchip_crtc_state(...) (&unread_crtc_state)

/* The kernel builds these names too, as analogix-anx6345 needs another part of that module. */
#undef EXPORT_SYMBOL_GPL
#define EXPORT_SYMBOL_GPL(...)

#include "gpu/drm/bridge/analogix/analogix_dp_core.c"
#include "gpu/drm/bridge/analogix/analogix_dp_reg.c"
#include "gpu/drm/rockchip/analogix_dp-rockchip.c"

/* Only self refresh waits here, and the panels have none. */
int rockchip_drm_wait_vact_end(struct drm_crtc *crtc, unsigned int timeout_ms)
{
	return -ENODEV;
}

/* Only Rockchip's own display controller reads what this would set. */
int rockchip_drm_encoder_set_crtc_endpoint_id(struct rockchip_encoder *encoder,
					      struct device_node *np, int port, int reg)
{
	return 0;
}

module_platform_driver(rockchip_dp_driver);
