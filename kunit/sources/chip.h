/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A chip between the virtual board's display controller and its panel, simulated
 * at its registers so that the kernel's own driver can run it. A board has one.
 *
 * The chips are written from what those drivers do, not from their manuals.
 */
#ifndef VBOARD_CHIP_H
#define VBOARD_CHIP_H

#include <linux/bitfield.h>
#include <linux/bits.h>
#include <linux/mutex.h>

#include <drm/display/drm_dp_helper.h>
#include <drm/drm_atomic.h>

#include "../vboard/link.h"
#include "../vboard/vboard.h"

/* All calls but probe and attach come with chip_lock held. Any may be left out, except update. */
struct chip_type {
	int (*probe)(struct device *dev);
	/* Put the registers as they are at power-on, or as a bootloader leaves them. */
	void (*reset)(void);
	void (*start_lit)(void);
	/* Bring the outputs in line with the registers, by way of chip_send_video(). */
	void (*update)(void);

	/* A chip on I2C. It answers @pages addresses, from @address on. */
	u8 address, pages, offset_bytes;
	u8 (*read)(unsigned int page, unsigned int offset);
	void (*write)(unsigned int page, unsigned int offset, u8 value);

	/* Join it to the display controller, where drm_bridge_attach() alone will not do. */
	int (*attach)(struct drm_encoder *encoder, struct drm_bridge *bridge);
	bool has_encoder;	/* as in struct vboard_next_chip */
};

extern const struct chip_type anx6345_chip, late_lvds_encoder_chip, lvds_encoder_chip, mt8195_chip,
			      rk3399_chip, sn65dsi83_chip, sn65dsi86_chip, tc358767_chip;

/* chip.c */
extern struct mutex chip_lock;
bool chip_is_running(void);
bool chip_has_hpd(void);
bool chip_has_pixels(void);
void chip_start_with_crtc(struct drm_crtc *crtc, struct drm_atomic_commit *commit);
void chip_stop_with_crtc(struct drm_crtc *crtc, struct drm_atomic_commit *commit);
void chip_send_video(bool on, unsigned int bpp);
void chip_transmit(struct vboard_link_config config, unsigned int pattern);
bool chip_train(struct vboard_link_config config);
bool chip_is_training(void);

/* dsi.c and i2c.c */
int chip_add_dsi_host(struct device *dev);
int chip_add_i2c_bus(struct device *dev, const struct chip_type *type);

#endif
