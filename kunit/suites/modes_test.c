// SPDX-License-Identifier: GPL-2.0-only
/*
 * What each panel tells DRM about itself.
 */

#include <drm/drm_property.h>

#include "../rig/rig.h"

RIG_WIRING(bare);
RIG_WIRING(load_switch);

RIG_CASES(with_edid, EACH_PANEL);
RIG_CASES(without_edid, ALL_ON(bare));
RIG_CASES(rotated, EACH_LINK_ON(load_switch));

static void expect_the_datasheet(struct rig *rig)
{
	const struct drm_display_info *info = &rig_connector()->display_info;
	const struct vboard_sheet *sheet = rig->sheet;
	struct kunit *test = rig->test;
	int i;

	rig_expect_modes_of(rig, sheet->edid, sizeof(sheet->edid));
	for (i = 0; i <= ARRAY_SIZE(sheet->refresh); i++)
		KUNIT_EXPECT_EQ(test, rig_mode(i) ? drm_mode_vrefresh(rig_mode(i)) : 0,
				i < ARRAY_SIZE(sheet->refresh) ? sheet->refresh[i] : 0);

	KUNIT_EXPECT_EQ(test, rig_connector()->connector_type,
			sheet->lvds ? DRM_MODE_CONNECTOR_LVDS : DRM_MODE_CONNECTOR_eDP);
	KUNIT_EXPECT_EQ(test, info->bpc, sheet->bpc);
	KUNIT_EXPECT_EQ(test, info->width_mm, sheet->width_mm);
	KUNIT_EXPECT_EQ(test, info->height_mm, sheet->height_mm);
	KUNIT_EXPECT_EQ(test, info->panel_orientation, DRM_MODE_PANEL_ORIENTATION_UNKNOWN);
	KUNIT_EXPECT_EQ(test, info->bus_flags,
			sheet->lvds ? DRM_BUS_FLAG_DE_HIGH | DRM_BUS_FLAG_DATA_MSB_TO_LSB : 0);
	rig_expect_bus_format(rig, sheet->bus_format);
}

/* With no EDID, the table gives what DRM's parser makes of the datasheet's EDID. */
static void table_matches_the_datasheet(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	expect_the_datasheet(rig);
	KUNIT_EXPECT_NULL(test, rig_connector()->edid_blob_ptr);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 0);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "EDID is not wired"), 1);
	KUNIT_EXPECT_EQ(test, rig_mode(0)->width_mm, rig->sheet->width_mm);
	KUNIT_EXPECT_NE(test, rig_mode(0)->name[0], 0);
}

/* The panel's own EDID gives the same, goes on the connector, and draws no comment. */
static void edid_matches_the_datasheet(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	const struct drm_property_blob *blob;

	expect_the_datasheet(rig);
	blob = rig_connector()->edid_blob_ptr;
	KUNIT_ASSERT_NOT_NULL(test, blob);
	KUNIT_ASSERT_EQ(test, blob->length, VBOARD_EDID_SIZE);
	KUNIT_EXPECT_EQ(test, memcmp(blob->data, rig->sheet->edid, blob->length), 0);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "panel-auo-notebook"), 0);
}

/* The rotation property reaches the connector, even if the source does not ask for it. */
static void rotation_is_reported(struct kunit *test)
{
	rig_boot(test);
	rig_connector()->display_info.panel_orientation = DRM_MODE_PANEL_ORIENTATION_UNKNOWN;
	rig_probe_modes();
	KUNIT_EXPECT_EQ(test, rig_connector()->display_info.panel_orientation,
			DRM_MODE_PANEL_ORIENTATION_RIGHT_UP);
}

static struct kunit_case modes_tests[] = {
	RIG_TEST(table_matches_the_datasheet, without_edid),
	RIG_TEST(edid_matches_the_datasheet, with_edid),
	RIG_TEST(rotation_is_reported, rotated),
	{ }
};

RIG_SUITE(auo_nb_modes, modes_tests);
