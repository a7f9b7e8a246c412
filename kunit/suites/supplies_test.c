// SPDX-License-Identifier: GPL-2.0-only
/*
 * VDD and VLED as boards supply them: shared, chained, always on, or wrong.
 */

#include <linux/regulator/consumer.h>

#include "../rig/rig.h"

RIG_WIRING(always_on);
RIG_WIRING(chain);
RIG_WIRING(chain_shared);
RIG_WIRING(long_chain);
RIG_WIRING(no_supply);
RIG_WIRING(parent_12v);
RIG_WIRING(pmic);
RIG_WIRING(shared);

RIG_CASES(pmic, ALL_ON(pmic));
RIG_CASES(any_parent, EACH_LINK_ON(pmic), ONE_EDP_ON(chain));
RIG_CASES(always_on, EACH_LINK_ON(always_on), EACH_LINK_ON(no_supply));
RIG_CASES(parent_12v, EACH_LINK_ON(parent_12v));
RIG_CASES(shared, EACH_LINK_ON(shared), EACH_LINK_ON(chain_shared));
RIG_CASES(long_chain, ONE_EDP_ON(long_chain));
RIG_CASES(own_rail, ONE_EDP_ON(plain));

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
		vboard.vdd_mv = tries[i].vdd_mv;
		vboard.vled_mv = tries[i].vled_mv;
		rig_rebind(rig);
		rig_expect_picture(rig);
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
	msleep(RIG_LIGHT_MS);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 0);
	rig_expect_all_low(rig);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "4001 mV is above the absolute maximum of 4000"), 1);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "reports its parent's"), 1);
}

/* One that a bootloader has left on is switched off, if it can be. */
static void harmful_vdd_is_not_kept(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig->tolerated = BIT(VBOARD_VDD_VOLTAGE) | RIG_VDD_MAXIMUMS;
	vboard.vdd_mv = 5000;
	vboard.lines_left_high = BIT(VBOARD_LINE_VDD) | BIT(VBOARD_LINE_LOAD_SWITCH);
	rig_boot(test);
	rig_expect_all_low(rig);
	KUNIT_EXPECT_FALSE(test, rig_power_supply_is_on(rig));
}

/* A rail that is up anyway is no choice of ours. It gets a warning, and the panel lights. */
static void high_rail_that_is_always_on(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig_off(rig);
	rig_expect_all_low(rig);
	rig_expect_picture(rig);
	KUNIT_EXPECT_GT(test, rig_logged(rig, "power-supply is 12000 mV, outside"), 0);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "stays off"), 0);
}

/* A rail that is always on, named or not, gives a working panel and owes no off time. */
static void vdd_always_on(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	ktime_t asked_at;

	rig->tolerated = RIG_VDD_MAXIMUMS;
	rig_off(rig);
	rig_expect_all_low(rig);
	asked_at = ktime_get_boottime();
	rig_expect_picture(rig);
	KUNIT_EXPECT_LT(test, vboard.pin[VBOARD_VIDEO].rose_at - asked_at, 300 * NSEC_PER_MSEC);
}

/* On a shared rail the off time counts from the real fall, whoever caused it. */
static void vdd_shared(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	struct regulator *touch = rig_touchscreen_supply(rig);

	KUNIT_EXPECT_EQ(test, regulator_enable(touch), 0);
	rig_off(rig);
	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);

	rig_off(rig);
	ssleep(1);
	KUNIT_EXPECT_EQ(test, regulator_disable(touch), 0);
	regulator_put(touch);
	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
}

/* The rail is found at the end of any chain. Removing the board shows a node that stays held. */
static void vdd_shared_through_a_long_chain(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_power_board(rig);
	rig_set_string(rig, "regulator-leaf", "status", "okay");
	rig_finish_probes();
	rig_expect_picture(rig);
	rig_off(rig);
	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
}

/* A rail that the other consumer has just raised owes no off time. */
static void vdd_raised_by_the_other(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	struct regulator *touch = rig_touchscreen_supply(rig);

	ssleep(1);
	KUNIT_EXPECT_EQ(test, regulator_enable(touch), 0);
	rig_expect_picture(rig);
	KUNIT_EXPECT_LT(test, vboard.pin[VBOARD_VIDEO].rose_at - vboard.pin[VBOARD_VDD].rose_at,
			300 * NSEC_PER_MSEC);
	KUNIT_EXPECT_EQ(test, regulator_disable(touch), 0);
	regulator_put(touch);
}

struct blip {
	struct delayed_work work;
	struct regulator *touch;
	int error;
};

static void raise_and_drop(struct work_struct *work)
{
	struct blip *blip = container_of(to_delayed_work(work), struct blip, work);

	blip->error = regulator_enable(blip->touch) ?: regulator_disable(blip->touch);
	rig_clear_broken_rules();
}

/* The other consumer may raise and drop the rail while we wait out the off time. */
static void vdd_falls_again_during_the_wait(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	struct blip blip = { .touch = rig_touchscreen_supply(rig) };

	rig_off(rig);
	INIT_DELAYED_WORK_ONSTACK(&blip.work, raise_and_drop);
	schedule_delayed_work(&blip.work, msecs_to_jiffies(200));
	KUNIT_EXPECT_EQ(test, rig_commit(0, true), 0);
	flush_delayed_work(&blip.work);
	destroy_delayed_work_on_stack(&blip.work);
	regulator_put(blip.touch);

	KUNIT_EXPECT_EQ(test, blip.error, 0);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 3);
}

/*
 * A rail that was on at boot and is off at probe may have been cut a moment
 * ago, by the regulator core and with no event.
 */
static void boot_on_rail_is_found_off(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	ktime_t probed_at;

	ssleep(1);
	rig_set_property(rig, "regulator-vdd", "regulator-boot-on", "", 0);
	probed_at = ktime_get_boottime();
	rig_rebind(rig);
	rig_expect_picture(rig);
	KUNIT_EXPECT_GE(test, vboard.pin[VBOARD_VDD].rose_at - probed_at,
			rig->sheet->limit[VBOARD_VDD_OFF_TIME].min);
}

static struct kunit_case supplies_tests[] = {
	RIG_TEST(wrong_voltage_is_named, pmic),
	RIG_TEST(harmful_vdd_stays_off, any_parent),
	RIG_TEST(harmful_vdd_is_not_kept, pmic),
	RIG_TEST(high_rail_that_is_always_on, parent_12v),
	RIG_TEST(vdd_always_on, always_on),
	RIG_TEST(vdd_shared, shared),
	RIG_TEST(vdd_shared_through_a_long_chain, long_chain),
	RIG_TEST(vdd_raised_by_the_other, shared),
	RIG_TEST(vdd_falls_again_during_the_wait, shared),
	RIG_TEST(boot_on_rail_is_found_off, own_rail),
	{ }
};

RIG_SUITE(auo_nb_supplies, supplies_tests);
