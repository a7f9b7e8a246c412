// SPDX-License-Identifier: GPL-2.0-only
/*
 * EDIDs for the panel to serve, and the modes that they should give.
 */

#include <linux/media-bus-format.h>

#include <drm/drm_edid.h>

#include "rig.h"

#define RIG_MAX_MODES 96

/* Have the panel serve a copy of its EDID, for the test to change. */
u8 *rig_edit_edid(struct rig *rig)
{
	memcpy(rig->edid, rig->sheet->edid, VBOARD_EDID_SIZE);
	vboard.edid = rig->edid;

	return rig->edid;
}

void rig_seal_edid(u8 *block)
{
	u8 sum = 0;
	int i;

	for (i = 0; i < VBOARD_EDID_SIZE - 1; i++)
		sum += block[i];
	block[i] = -sum;
}

/* Decode @edid with DRM's own parser, and leave the connector as it was found. */
static int rig_decode(const u8 *edid, size_t size, struct drm_display_mode *modes)
{
	const struct drm_edid *drm_edid = drm_edid_alloc(edid, size);
	struct drm_connector *connector = rig_connector();
	struct drm_display_mode *mode, *next;
	int count = 0;

	mutex_lock(&vboard.drm->mode_config.mutex);
	drm_edid_connector_update(connector, drm_edid);
	drm_edid_connector_add_modes(connector);
	list_for_each_entry_safe(mode, next, &connector->probed_modes, head) {
		if (count < RIG_MAX_MODES)
			modes[count++] = *mode;
		list_del(&mode->head);
		drm_mode_destroy(vboard.drm, mode);
	}
	drm_edid_connector_update(connector, NULL);
	mutex_unlock(&vboard.drm->mode_config.mutex);
	drm_edid_free(drm_edid);

	return count;
}

static bool rig_same_mode(const struct drm_display_mode *a, const struct drm_display_mode *b)
{
	return a->clock == b->clock && drm_mode_equal(a, b);
}

/* A mode probe gives the modes of @edid, each once, and exactly one of them preferred. */
void rig_expect_modes_of(struct rig *rig, const u8 *edid, size_t size)
{
	struct drm_display_mode *wanted, *mode;
	int count, i, found, kept, preferred = 0;
	struct kunit *test = rig->test;

	wanted = kunit_kcalloc(test, RIG_MAX_MODES, sizeof(*wanted), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, wanted);
	count = rig_decode(edid, size, wanted);
	KUNIT_EXPECT_GT(test, count, 0);
	rig_probe_modes();

	for (i = 0; i < count; i++) {
		found = 0;
		list_for_each_entry(mode, &rig_connector()->modes, head)
			found += drm_mode_equal(mode, &wanted[i]);

		/* DRM prunes malformed modes, and interlaced ones from a panel's connector. */
		kept = drm_mode_validate_driver(vboard.drm, &wanted[i]) == MODE_OK &&
		       !(wanted[i].flags & DRM_MODE_FLAG_INTERLACE);
		KUNIT_EXPECT_EQ_MSG(test, found, kept, DRM_MODE_FMT, DRM_MODE_ARG(&wanted[i]));
	}

	list_for_each_entry(mode, &rig_connector()->modes, head) {
		for (i = 0; i < count && !rig_same_mode(mode, &wanted[i]); i++)
			continue;
		KUNIT_EXPECT_LT_MSG(test, i, count, DRM_MODE_FMT, DRM_MODE_ARG(mode));
		preferred += !!(mode->type & DRM_MODE_TYPE_PREFERRED);
	}
	KUNIT_EXPECT_EQ(test, preferred, 1);

	for (i = 0; i < count && !(wanted[i].type & DRM_MODE_TYPE_PREFERRED); i++)
		continue;
	KUNIT_EXPECT_TRUE(test, drm_mode_equal(rig_mode(0), &wanted[i < count ? i : 0]));

	kunit_kfree(test, wanted);
}

/* On eDP the panel's own format follows one that a bridge can hand to the CRTC. */
void rig_expect_bus_format(struct rig *rig, u32 own)
{
	const struct drm_display_info *info = &rig_connector()->display_info;
	u32 first = rig->sheet->lvds ? own : MEDIA_BUS_FMT_RGB888_1X24;

	KUNIT_ASSERT_EQ(rig->test, info->num_bus_formats, first == own ? 1 : 2);
	KUNIT_EXPECT_EQ(rig->test, info->bus_formats[0], first);
	KUNIT_EXPECT_EQ(rig->test, info->bus_formats[info->num_bus_formats - 1], own);
}
