// SPDX-License-Identifier: GPL-2.0-only
/*
 * For tests that play the display source, or a neighbour on VDD, themselves.
 */

#include <linux/regulator/consumer.h>

#include <drm/display/drm_dp_aux_bus.h>
#include <drm/display/drm_dp_helper.h>

#include "../vboard/link.h"
#include "rig.h"

/* Valid while the driver is bound. */
struct drm_panel *rig_drm_panel(struct rig *rig)
{
	struct drm_panel *panel = of_drm_find_panel(rig->node);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(rig->test, panel);
	drm_panel_put(panel);

	return panel;
}

/* Start or stop video, in the first timing of the panel's EDID. */
void rig_drive_video(bool on)
{
	const u8 *dtd = &vboard.sheet->edid[54];
	struct drm_display_mode mode = {
		.clock = (dtd[0] | dtd[1] << 8) * 10,
		.hdisplay = dtd[2] | (dtd[4] >> 4) << 8,
		.vdisplay = dtd[5] | (dtd[7] >> 4) << 8,
	};

	mode.htotal = mode.hdisplay + (dtd[3] | (dtd[4] & 15) << 8);
	mode.vtotal = mode.vdisplay + (dtd[6] | (dtd[7] & 15) << 8);
	if (on && !vboard.sheet->lvds)
		vboard_link_train(vboard_link_best());
	vboard_drive_video(on ? &mode : NULL);
}

/* Start the board without its display controller. */
struct drm_panel *rig_boot_as_source(struct kunit *test)
{
	vboard.absent |= BIT(VBOARD_PART_DISPLAY);

	return rig_drm_panel(rig_boot(test));
}

/* Light the panel in the usual order. */
void rig_source_on(struct rig *rig)
{
	drm_panel_prepare(rig_drm_panel(rig));
	rig_drive_video(true);
	drm_panel_enable(rig_drm_panel(rig));
	msleep(RIG_LIGHT_MS);
	KUNIT_EXPECT_TRUE(rig->test, rig_lit());
}

/* The usual order down. This does not wait for VDD to fall. */
void rig_source_off(struct rig *rig)
{
	drm_panel_disable(rig_drm_panel(rig));
	rig_drive_video(false);
	drm_panel_unprepare(rig_drm_panel(rig));
}

/* The source's AUX channel, for a panel on an aux-bus. */
struct drm_dp_aux *rig_aux(struct rig *rig)
{
	return to_dp_aux_ep_dev(rig->panel)->aux;
}

bool rig_aux_answers(struct drm_dp_aux *aux)
{
	u8 revision = 0;

	return drm_dp_dpcd_read(aux, DP_DPCD_REV, &revision, 1) == 1 && revision;
}

/* For regulator_put(). With VDD shared, its maximum times are not the driver's to keep. */
struct regulator *rig_touchscreen_supply(struct rig *rig)
{
	struct regulator *touch = regulator_get(rig_device(rig, "touchscreen"), "vdd");

	KUNIT_ASSERT_NOT_ERR_OR_NULL(rig->test, touch);
	rig->tolerated |= RIG_VDD_MAXIMUMS;

	return touch;
}
