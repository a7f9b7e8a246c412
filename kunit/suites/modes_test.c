// SPDX-License-Identifier: GPL-2.0-only
/*
 * What each panel tells DRM about itself.
 */

#include <linux/debugfs.h>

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

/* If it asks for modes before it registers, compositors get the property as well. */
static void early_mode_probe_adds_the_rotation(struct kunit *test)
{
	struct drm_connector *connector = kunit_kzalloc(test, sizeof(*connector), GFP_KERNEL);
	struct rig *rig = rig_boot(test);
	struct drm_device *drm = vboard.drm;
	int properties;

	KUNIT_ASSERT_NOT_NULL(test, connector);
	drm->registered = false;
	KUNIT_ASSERT_EQ(test, drm_connector_init(drm, connector, rig_connector()->funcs,
						 rig_connector()->connector_type), 0);
	properties = connector->base.properties->count;

	mutex_lock(&drm->mode_config.mutex);
	KUNIT_EXPECT_GT(test, drm_panel_get_modes(rig_drm_panel(rig), connector), 0);
	mutex_unlock(&drm->mode_config.mutex);
	KUNIT_EXPECT_PTR_EQ(test, connector->base.properties->properties[properties],
			    drm->mode_config.panel_orientation_property);
	KUNIT_EXPECT_EQ(test, connector->base.properties->values[properties],
			DRM_MODE_PANEL_ORIENTATION_RIGHT_UP);

	drm_connector_cleanup(connector);
	drm->registered = true;
}

/* A source with a bridge connector shows the status file in that connector's folder. */
static void status_is_offered_to_drm(struct kunit *test)
{
	struct drm_panel *panel = rig_drm_panel(rig_boot(test));
	struct dentry *folder = debugfs_create_dir("rig", NULL);
	struct dentry *file;

	if (IS_ERR(folder))
		kunit_skip(test, "needs debugfs");

	panel->funcs->debugfs_init(panel, folder);
	file = debugfs_lookup("status", folder);
	KUNIT_EXPECT_NOT_NULL(test, file);
	dput(file);
	debugfs_remove(folder);
}

static struct kunit_case modes_tests[] = {
	RIG_TEST(table_matches_the_datasheet, without_edid),
	RIG_TEST(edid_matches_the_datasheet, with_edid),
	RIG_TEST(rotation_is_reported, rotated),
	RIG_TEST(early_mode_probe_adds_the_rotation, rotated),
	RIG_TEST(status_is_offered_to_drm, rotated),
	{ }
};

RIG_SUITE(auo_nb_modes, modes_tests);
