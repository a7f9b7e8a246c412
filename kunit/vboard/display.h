/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VBOARD_DISPLAY_H
#define VBOARD_DISPLAY_H

#include <linux/types.h>

struct drm_bridge;
struct drm_display_mode;
struct drm_encoder;

/* A chip that takes the display controller's pixels, and drives the panel's link. */
struct vboard_next_chip {
	int (*attach)(struct drm_encoder *encoder, struct drm_bridge *bridge);
	/* NULL when the pixels stop. */
	void (*take_pixels)(const struct drm_display_mode *mode);
	/* Its driver adds an encoder, so there is no bridge to pass to @attach. */
	bool has_encoder;
};

/* Set this before the chip's bridge is added, and clear it after that has gone. */
extern const struct vboard_next_chip *vboard_next_chip;

#endif
