/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Makes any kernel look to the compat layer like Rockchip's and the Raspberry Pi's.
 */
#include <linux/backlight.h>

#define HAVE_BACKLIGHT_SET_DISPLAY_NAME 1
#define HAVE_ROCKCHIP_DP_FORMATS 1

#define backlight_set_display_name(backlight, name) ((backlight)->dev.platform_data = (name))
#define display_name_of(backlight) ((const char *)(backlight)->dev.platform_data ?: "")
