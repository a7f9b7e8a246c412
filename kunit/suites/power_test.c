// SPDX-License-Identifier: GPL-2.0-only
/*
 * The power sequence. The rig fails any test in which a rule is broken.
 */

#include <linux/pm_runtime.h>
#include <linux/regulator/consumer.h>

#include "../rig/rig.h"

RIG_BOARD(always_on);
RIG_BOARD(aux_external);
RIG_BOARD(aux_no_hpd);
RIG_BOARD(aux_pmic);
RIG_BOARD(aux_source_hpd);
RIG_BOARD(bare);
RIG_BOARD(external);
RIG_BOARD(inverted);
RIG_BOARD(load_switch);
RIG_BOARD(no_led_enable);
RIG_BOARD(no_led_supply);
RIG_BOARD(no_port);
RIG_BOARD(plain_hpd);
RIG_BOARD(pmic);
RIG_BOARD(pwm_only);
RIG_BOARD(shared);

RIG_CASES(each_panel, EACH_PANEL);
RIG_CASES(each_wiring, EDP_ON(aux_bus), EDP_ON(aux_source_hpd), EDP_ON(aux_no_hpd),
	  EDP_ON(aux_pmic), EDP_ON(plain_hpd), ALL_ON(plain), ALL_ON(pmic), ALL_ON(bare),
	  ALL_ON(inverted), ALL_ON(no_led_enable), ALL_ON(no_led_supply), ALL_ON(pwm_only),
	  ALL_ON(external), EDP_ON(aux_external), ALL_ON(load_switch));
RIG_CASES(each_hpd, EDP_ON(aux_bus), EDP_ON(aux_source_hpd), EDP_ON(aux_no_hpd), EDP_ON(plain));
RIG_CASES(sensed_hpd, EDP_ON(aux_bus), EDP_ON(aux_source_hpd));
RIG_CASES(edp, EDP_ON(aux_bus));
RIG_CASES(lvds, LVDS_ON(plain));
RIG_CASES(no_port, ALL_ON(no_port));
RIG_CASES(pmic, ALL_ON(pmic));
RIG_CASES(always_on, ALL_ON(always_on));
RIG_CASES(shared, ALL_ON(shared));
RIG_CASES(any_backlight, EACH_PANEL, ALL_ON(external));

/* With VDD out of the driver's hands, the maximums are the board's to keep. */
#define VDD_MAXIMUMS (BIT(VBOARD_VDD_TO_VIDEO) | BIT(VBOARD_VIDEO_TO_VDD_OFF))

/* Every mode comes up, from a single rise of VDD the first time, and goes down again. */
static void each_mode_lights_up(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	bool has_backlight = rig_backlight();
	int count = rig_probe_modes(), i;

	KUNIT_ASSERT_GT(test, count, 0);
	for (i = 0; i < count; i++) {
		KUNIT_ASSERT_EQ(test, rig_commit(i, true), 0);
		KUNIT_EXPECT_TRUE(test, rig_high(VBOARD_VIDEO));
		KUNIT_EXPECT_EQ(test, rig_lit(), has_backlight);
		KUNIT_EXPECT_EQ(test, rig_power_ups(), i + 1);
	}

	rig_off(rig);
	rig_expect_all_low(rig);
	rig_on(rig);
	KUNIT_EXPECT_EQ(test, rig_lit(), has_backlight);
}

/* HPD may come at any time up to T3, to the microsecond, at no cost in power cycles. */
static void hpd_comes_early_or_late(struct kunit *test)
{
	static const unsigned int times_us[] = { 200000, 0, 1300, 199900 };
	struct rig *rig = rig_boot(test);
	int i;

	for (i = 0; i < ARRAY_SIZE(times_us); i++) {
		vboard.hpd_us = times_us[i];
		rig_probe_modes();
		rig_on(rig);
		KUNIT_EXPECT_TRUE(test, rig_lit());
		KUNIT_EXPECT_EQ(test, rig_power_ups(), i + 1);
		rig_off(rig);
	}
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
}

/* A panel that raises HPD only at its second power-up is given one. */
static void hpd_needs_a_second_try(struct kunit *test)
{
	vboard.hpd_dead_cycles = 1;
	rig_boot_lit(test);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
}

/* Without HPD the driver gives up and says so, lights nothing, and works once HPD is back. */
static void hpd_never_comes(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	vboard.hpd_dead_cycles = UINT_MAX;
	KUNIT_EXPECT_GT(test, rig_probe_modes(), 0);
	rig_probe_modes();
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 3);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "no HPD after 3 power cycles"), 1);

	rig_on(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 6);
	KUNIT_EXPECT_EQ(test, vboard.pin[VBOARD_VLED].rises, 0);
	rig_expect_all_low(rig);
	rig_off(rig);

	vboard.hpd_dead_cycles = 0;
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	rig_probe_modes();
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
}

/* Probe moves no pin, and has nothing to wait for. */
static void probe_leaves_the_panel_off(struct kunit *test)
{
	rig_boot(test);
	KUNIT_EXPECT_EQ(test, vboard.moves, 0);
}

/* If no modeset follows the EDID read, VDD goes off, and later probes leave it off. */
static void edid_read_powers_once(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	rig_probe_modes();
	KUNIT_EXPECT_TRUE(test, rig_high(VBOARD_VDD));
	ssleep(3);
	rig_expect_all_low(rig);
	rig_probe_modes();
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);
}

/* The LVDS panel's EDID is read with the glass off. */
static void lvds_edid_needs_no_vdd(struct kunit *test)
{
	rig_boot(test);
	rig_probe_modes();
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 0);
}

/* Where that EDID hangs on VDD after all, it is picked up once the panel is on anyway. */
static void lvds_edid_waits_for_vdd(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	vboard.edid_needs_vdd = true;
	KUNIT_EXPECT_EQ(test, rig_probe_modes(), 1);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 0);
	rig_on(rig);
	rig_probe_modes();
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
}

static void cycle_by_hand(struct kunit *test, struct drm_panel *panel, int times)
{
	static const struct drm_display_mode any_mode;
	struct rig *rig = test->priv;
	int i;

	rig->tolerated = BIT(VBOARD_VIDEO_TIMING);
	for (i = 0; i < times; i++)
		panel->funcs->prepare(panel);
	vboard_drive_video(&any_mode);
	for (i = 0; i < times; i++)
		panel->funcs->enable(panel);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	for (i = 0; i < times; i++)
		panel->funcs->disable(panel);
	vboard_drive_video(NULL);
	for (i = 0; i < times; i++)
		panel->funcs->unprepare(panel);
	rig_expect_all_low(rig);
}

/* The driver needs no port, and minds no call twice: Linux 6.1 does not filter them. */
static void repeated_calls_do_no_harm(struct kunit *test)
{
	struct drm_panel *panel = rig_drm_panel(rig_boot(test));

	panel->funcs->disable(panel);
	panel->funcs->unprepare(panel);
	cycle_by_hand(test, panel, 2);
	cycle_by_hand(test, panel, 1);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
}

/* An enable with no prepare before it lights nothing, whoever runs the backlight. */
static void enable_needs_prepare(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	unsigned int moves = vboard.moves;

	drm_panel_enable(rig_drm_panel(rig));
	KUNIT_EXPECT_EQ(test, vboard.moves, moves);
}

/* "on" in power/control neither powers the panel nor keeps it powered. */
static void runtime_pm_has_no_say(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	pm_runtime_forbid(rig->panel);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 0);
	rig_probe_modes();
	rig_on(rig);
	rig_off(rig);
	rig_expect_all_low(rig);
	pm_runtime_allow(rig->panel);
}

/* A supply outside the range gets a warning with both figures; one at the edge, none. */
static void wrong_voltage_is_named(struct kunit *test)
{
	struct rig *rig = test->priv;
	int vled_min = rig->sheet->vled_min_mv;
	const struct {
		int vdd_mv, vled_mv, warnings;
	} tries[] = {
		{ 3000, vled_min, 0 }, { 3600, 21000, 0 }, { 0, 0, 0 },
		{ 2999, vled_min - 1, 1 }, { 4000, 21001, 1 },
	};
	int i;

	rig_boot(test);
	for (i = 0; i < ARRAY_SIZE(tries); i++) {
		rig_unbind(rig);
		rig_clear_log(rig);
		vboard.vdd_mv = tries[i].vdd_mv;
		vboard.vled_mv = tries[i].vled_mv;
		KUNIT_ASSERT_TRUE(test, rig_bind(rig));
		rig_probe_modes();
		rig_on(rig);
		KUNIT_EXPECT_TRUE(test, rig_lit());
		KUNIT_EXPECT_EQ(test, rig_logged(rig, "outside"), 2 * tries[i].warnings);
		KUNIT_EXPECT_EQ(test, tries[i].warnings,
				rig_logged(rig,
					   "power-supply is %d mV, outside the panel's 3000-3600",
					   vboard.vdd_mv));
		KUNIT_EXPECT_EQ(test, tries[i].warnings,
				rig_logged(rig,
					   "backlight-supply is %d mV, outside the panel's %d-21000",
					   vboard.vled_mv, vled_min));
	}
}

/* Above the absolute maximum VDD stays off, even if it got there after probe. */
static void harmful_vdd_stays_off(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	vboard.vdd_mv = 4001;
	rig_probe_modes();
	rig_clear_log(rig);
	drm_panel_prepare(rig_drm_panel(rig));
	drm_panel_enable(rig_drm_panel(rig));
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 0);
	rig_expect_all_low(rig);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "4001 mV is above the absolute maximum of 4000"), 1);
}

/* A rail that is always on still gives a working panel, and the backlight its order. */
static void vdd_always_on(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig->tolerated = VDD_MAXIMUMS;
	rig_off(rig);
	rig_expect_all_low(rig);
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
}

/* On a shared rail the off time counts from the real fall, whoever caused it. */
static void vdd_shared(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	struct regulator *touch = regulator_get(rig_device(rig, "touchscreen"), "vdd");

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, touch);
	rig->tolerated = VDD_MAXIMUMS;

	KUNIT_EXPECT_EQ(test, regulator_enable(touch), 0);
	rig_off(rig);
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);

	rig_off(rig);
	ssleep(1);
	KUNIT_EXPECT_EQ(test, regulator_disable(touch), 0);
	regulator_put(touch);
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
}

static struct kunit_case power_tests[] = {
	RIG_TEST(each_mode_lights_up, each_wiring),
	RIG_TEST(hpd_comes_early_or_late, each_hpd),
	RIG_TEST(hpd_needs_a_second_try, sensed_hpd),
	RIG_TEST(hpd_never_comes, sensed_hpd),
	RIG_TEST(probe_leaves_the_panel_off, each_panel),
	RIG_TEST(edid_read_powers_once, edp),
	RIG_TEST(lvds_edid_needs_no_vdd, lvds),
	RIG_TEST(lvds_edid_waits_for_vdd, lvds),
	RIG_TEST(repeated_calls_do_no_harm, no_port),
	RIG_TEST(enable_needs_prepare, any_backlight),
	RIG_TEST(runtime_pm_has_no_say, each_panel),
	RIG_TEST(wrong_voltage_is_named, pmic),
	RIG_TEST(harmful_vdd_stays_off, pmic),
	RIG_TEST(vdd_always_on, always_on),
	RIG_TEST(vdd_shared, shared),
	{ }
};

RIG_SUITE(auo_nb_power, power_tests);
