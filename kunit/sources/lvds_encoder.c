// SPDX-License-Identifier: GPL-2.0-only
/*
 * A parallel-to-LVDS encoder, for lvds-codec. It has only its power-down pin.
 *
 * The late one copies a habit of rcar_lvds on the R-Car D3 and E3. Its video runs
 * until the CRTC has stopped. That is after unprepare, and may take two frames.
 */

#include <linux/delay.h>

#include <drm/drm_bridge.h>
#include <drm/drm_modeset_helper_vtables.h>

#include "chip.h"

static void lvds_encoder_update(void)
{
	chip_send_video(true, 18);
}

const struct chip_type lvds_encoder_chip = {
	.update = lvds_encoder_update,
};

static void late_start(struct drm_encoder *encoder)
{
	chip_start_with_crtc(drm_crtc_from_index(encoder->dev, 0), NULL);
}

static void late_stop(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	const struct drm_crtc_state *old = drm_atomic_get_old_crtc_state(commit, crtc);
	unsigned long us = 2 * USEC_PER_SEC / drm_mode_vrefresh(&old->adjusted_mode);

	usleep_range(us, us + 1);
	chip_stop_with_crtc(crtc, commit);
}

static int late_attach(struct drm_encoder *encoder, struct drm_bridge *bridge)
{
	static const struct drm_crtc_helper_funcs crtc_helpers = { .atomic_disable = late_stop };
	static const struct drm_encoder_helper_funcs encoder_helpers = { .enable = late_start };

	drm_encoder_helper_add(encoder, &encoder_helpers);
	drm_crtc_helper_add(drm_crtc_from_index(encoder->dev, 0), &crtc_helpers);

	return drm_bridge_attach(encoder, bridge, NULL, 0);
}

const struct chip_type late_lvds_encoder_chip = {
	.update = lvds_encoder_update,
	.attach = late_attach,
};
