/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The panel's end of an eDP link, as a source meets it.
 */
#ifndef VBOARD_LINK_H
#define VBOARD_LINK_H

#include <linux/types.h>

struct drm_display_mode;
struct drm_dp_aux_msg;

struct vboard_link_config {
	u8 rate;		/* DP_LINK_BW_* */
	u8 lanes;		/* 0: the main link is off */
};

#define VBOARD_LINK_OFF ((struct vboard_link_config){})

struct vboard_link_config vboard_link_best(void);
ssize_t vboard_link_aux(struct drm_dp_aux_msg *msg);
void vboard_link_transmit(struct vboard_link_config config, unsigned int pattern);
bool vboard_link_train(struct vboard_link_config config);
void vboard_link_stream(const struct drm_display_mode *mode, unsigned int bpp);
bool vboard_link_has_picture(void);

#endif
