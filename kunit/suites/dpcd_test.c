// SPDX-License-Identifier: GPL-2.0-only
/*
 * Brightness over AUX, for a node that names no backlight.
 */

#include "../rig/rig.h"

RIG_WIRING(aux_backlight);
RIG_WIRING(bare);

RIG_CASES(each_edp, EDP_ON(aux_backlight));
RIG_CASES(one_edp, ONE_EDP_ON(aux_backlight));
RIG_CASES(undimmable, ONE_EDP_ON(aux_backlight), EACH_LINK_ON(bare));

/* It has the usual name, dims, waits for the video, and comes back after a power cycle. */
static void aux_backlight_dims(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	KUNIT_EXPECT_STREQ(test, dev_name(&rig_backlight()->dev), "dp_aux_backlight");
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);
	KUNIT_EXPECT_EQ(test, rig_duty_ppm(), 1000000);
	rig_brightness(rig, 51);
	KUNIT_EXPECT_EQ(test, rig_duty_ppm(), 200000);

	rig_suspend(rig);
	KUNIT_EXPECT_EQ(test, vboard.high_asleep, BIT(VBOARD_VLED));
	KUNIT_EXPECT_EQ(test, rig_duty_ppm(), 200000);

	rig_off(rig);
	rig_brightness(rig, 102);
	rig_expect_all_low(rig);
	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, rig_duty_ppm(), 400000);
	rig_expect_exercised(rig, VBOARD_VIDEO_TO_LIGHT);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "no way to dim"), 0);
}

/* VDD that is found on may be a splash. If it is none, the light still waits for the video. */
static void vdd_found_on_is_no_light(struct kunit *test)
{
	rig_set_property(test->priv, "regulator-vdd", "regulator-boot-on", "", 0);
	rig_boot_lit(test);
	rig_expect_exercised(test->priv, VBOARD_VIDEO_TO_LIGHT);
}

/* Probe has powered the panel. If no modeset follows, VDD goes off again. */
static void probe_does_not_leave_vdd_on(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	ssleep(3);
	rig_expect_all_low(rig);
}

static void no_way_to_dim_is_said_once(struct kunit *test)
{
	struct rig *rig = test->priv;
	int i;

	vboard.dpcd_has_no_backlight = true;
	rig_boot(test);
	for (i = 0; i < 2; i++) {
		rig_probe_modes();
		rig_on(rig);
		KUNIT_EXPECT_TRUE(test, rig_high(VBOARD_VIDEO));
		rig_off(rig);
	}
	KUNIT_EXPECT_NULL(test, rig_backlight());
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "no way to dim: the node needs pwms"), 1);
}

/* A panel that does not answer during probe binds all the same. */
static void silent_panel_still_binds(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_set_property(rig, NULL, "no-hpd", "", 0);
	vboard.hpd_dead_cycles = 1;
	rig_boot(test);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "no way to dim: cannot get the AUX backlight"), 1);
	rig_clear_broken_rules();
}

static struct kunit_case dpcd_tests[] = {
	RIG_TEST(aux_backlight_dims, each_edp),
	RIG_TEST(vdd_found_on_is_no_light, one_edp),
	RIG_TEST(probe_does_not_leave_vdd_on, one_edp),
	RIG_TEST(no_way_to_dim_is_said_once, undimmable),
	RIG_TEST(silent_panel_still_binds, one_edp),
	{ }
};

RIG_SUITE(auo_nb_dpcd, dpcd_tests);
