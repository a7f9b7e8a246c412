// SPDX-License-Identifier: GPL-2.0-only
/*
 * Calls that fail, providers that are late, and nodes that are wrong.
 */

#include <linux/sched.h>

#include "../rig/rig.h"

RIG_BOARD(aux_pmic);
RIG_BOARD(bad_ddc);
RIG_BOARD(bad_no_pwms);
RIG_BOARD(bad_no_supply);
RIG_BOARD(bad_rotation);
RIG_BOARD(bad_short_pwms);
RIG_BOARD(bad_two_backlights);
RIG_BOARD(external);
RIG_BOARD(plain_hpd);
RIG_BOARD(pmic);
RIG_BOARD(splash);

RIG_CASES(fallible, EDP_ON(aux_pmic), LVDS_ON(pmic));
RIG_CASES(splash, ALL_ON(splash));
RIG_CASES(every_provider, ALL_ON(pmic));
RIG_CASES(external, ALL_ON(external));
RIG_CASES(malformed, ALL_ON(bad_no_supply), ALL_ON(bad_short_pwms), ALL_ON(bad_two_backlights),
	  ALL_ON(bad_no_pwms), ALL_ON(bad_rotation), ALL_ON(bad_ddc),
	  LVDS_ON(plain_hpd), LVDS_ON(aux_bus));

/* Have @count calls in a row fail, after @skip good ones. */
static void fail_calls(unsigned int skip, unsigned int count)
{
	vboard.fail_from = vboard.calls + skip;
	vboard.fail_count = count;
	vboard.faults = 0;
}

/* A probe that a fault spoils must say so, move nothing, and work the next time. */
static void bind_despite_faults(struct rig *rig)
{
	unsigned int moves = vboard.moves;
	int try;

	rig_clear_log(rig);
	for (try = 0; !rig_bind(rig); try++) {
		KUNIT_ASSERT_LT(rig->test, try, vboard.faults);
		KUNIT_EXPECT_GT(rig->test, rig_logged(rig, "cannot"), 0);
		KUNIT_EXPECT_EQ(rig->test, vboard.moves, moves);
	}
}

/* Whichever one call fails, from probe to unbind, the panel lights and no rule is broken. */
static void one_failed_call_is_survived(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	int skip = 0;

	vboard.hpd_us = 0;
	rig_unbind(rig);
	do {
		fail_calls(skip++, 1);
		bind_despite_faults(rig);
		rig_probe_modes();
		rig_on(rig);
		KUNIT_EXPECT_EQ(test, rig_brightness(1), 0);
		KUNIT_EXPECT_TRUE(test, rig_lit());
		rig_unbind(rig);
		rig_expect_all_low(rig);
		rig_expect_rules_kept(rig);
		KUNIT_ASSERT_NE_MSG(test, test->status, KUNIT_FAILURE, "at call %d", skip);
	} while (vboard.faults);
	KUNIT_EXPECT_GT(test, skip, 20);
}

/* A call that keeps failing on the way up is named, and what is up is taken down in order. */
static void dead_call_leaves_it_dark(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	int skip = 0, dark = 0;

	/* An LVDS source sends video whether or not prepare worked. */
	if (rig->sheet->lvds)
		rig->tolerated = BIT(VBOARD_VIDEO_UNPOWERED);

	vboard.hpd_us = 0;
	do {
		rig_unbind(rig);
		fail_calls(skip++, 3);
		bind_despite_faults(rig);
		rig_probe_modes();
		rig_on(rig);
		vboard.fail_count = 0;
		if (!rig_lit()) {
			dark++;
			KUNIT_EXPECT_GT(test, rig_logged(rig, "cannot"), 0);
			KUNIT_EXPECT_FALSE(test, rig_high(VBOARD_VLED));
			rig_off(rig);
			rig_expect_all_low(rig);
			rig_on(rig);
			KUNIT_EXPECT_TRUE(test, rig_lit());
		}
		rig_expect_rules_kept(rig);
		KUNIT_ASSERT_NE_MSG(test, test->status, KUNIT_FAILURE, "at call %d", skip);
	} while (vboard.faults);
	KUNIT_EXPECT_GT(test, dark, 0);
}

/* A pin that sticks on the way down is named, and the next cycle is sound again. */
static void stuck_pin_is_recovered(struct kunit *test)
{
	struct rig *rig;
	int skip = 0;

	vboard.hpd_us = 0;
	rig = rig_boot_lit(test);
	do {
		rig_clear_log(rig);
		fail_calls(skip++, 3);
		rig_off(rig);
		vboard.fail_count = 0;
		KUNIT_EXPECT_FALSE(test, rig_lit());
		KUNIT_EXPECT_EQ(test, rig_logged(rig, "cannot"), vboard.faults > 0);

		rig_on(rig);
		rig_forgive();
		rig_off(rig);
		rig_expect_all_low(rig);
		rig_on(rig);
		KUNIT_EXPECT_TRUE(test, rig_lit());
		rig_expect_rules_kept(rig);
	} while (vboard.faults);
	KUNIT_EXPECT_GT(test, skip, 3);
}

/* No one failed call during probe costs a boot splash a pin. */
static void splash_survives_a_failed_call(struct kunit *test)
{
	struct rig *rig = test->priv;
	int skip = 0;

	for (;;) {
		unsigned int moves;

		vboard.absent |= BIT(VBOARD_PART_DDC);
		rig_power_board(rig);
		moves = vboard.moves;
		fail_calls(skip++, 1);
		rig_supply(rig, VBOARD_PART_DDC);
		bind_despite_faults(rig);
		vboard.fail_count = 0;
		KUNIT_EXPECT_EQ_MSG(test, vboard.moves, moves, "at call %d", skip);
		rig_probe_modes();
		rig_on(rig);
		if (!vboard.faults)
			break;
		rig_restart(rig);
	}
	KUNIT_EXPECT_GT(test, skip, 10);
}

/* Fail this task's @nth allocation from now on; returns whether the last one set did fail. */
static bool fail_allocation(unsigned int nth)
{
#ifdef CONFIG_FAILSLAB
	return !xchg(&current->fail_nth, nth);
#else
	return false;
#endif
}

static void need_failslab(struct kunit *test)
{
	void *bait;

	fail_allocation(1);
	bait = kmalloc(1, GFP_KERNEL | __GFP_NOWARN);
	fail_allocation(0);
	kfree(bait);
	if (bait)
		kunit_skip(test, "needs failslab, with ignore-gfp-wait off");
}

/* Whichever allocation of probe fails, no pin moves, and the panel binds and lights after. */
static void failed_allocation_in_probe(struct kunit *test)
{
	bool bound, failed;
	struct rig *rig;
	int nth = 0;

	need_failslab(test);
	vboard.absent |= BIT(VBOARD_PART_DISPLAY);
	rig = rig_boot(test);
	do {
		rig_unbind(rig);
		fail_allocation(++nth);
		bound = device_attach(rig->panel) == 1;
		failed = fail_allocation(0);
		KUNIT_ASSERT_TRUE_MSG(test, bound || rig_bind(rig), "after allocation %d", nth);
	} while (failed);

	KUNIT_EXPECT_GT(test, nth, 10);
	KUNIT_EXPECT_EQ(test, vboard.moves, 0);
	rig_supply(rig, VBOARD_PART_DISPLAY);
	rig_probe_modes();
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
}

/* Whichever allocation of a mode probe fails, the next probe has all the modes. */
static void failed_allocation_in_mode_probe(struct kunit *test)
{
	struct rig *rig;
	int nth = 0;
	bool failed;

	need_failslab(test);
	rig = rig_boot(test);
	do {
		rig_unbind(rig);
		KUNIT_ASSERT_TRUE(test, rig_bind(rig));
		rig_clear_log(rig);
		fail_allocation(++nth);
		rig_probe_modes();
		failed = fail_allocation(0);
		rig_expect_modes_of(rig, rig->sheet->edid, VBOARD_EDID_SIZE);
		KUNIT_EXPECT_EQ_MSG(test, rig_logged(rig, "expected"), 0, "allocation %d", nth);
	} while (failed);
	KUNIT_EXPECT_GT(test, nth, 4);
}

static void wait_for(struct rig *rig, enum vboard_part part)
{
	vboard.absent |= BIT(part);
	rig_power_board(rig);
	KUNIT_EXPECT_FALSE(rig->test, rig_bound(rig));
	KUNIT_EXPECT_EQ(rig->test, rig_power_ups(), 0);
	rig_supply(rig, part);
	KUNIT_ASSERT_TRUE(rig->test, rig_bound(rig));
	rig_probe_modes();
	rig_on(rig);
	KUNIT_EXPECT_TRUE(rig->test, rig_lit());
}

/* Probe defers for each provider, and succeeds by itself when that turns up. */
static void late_provider_is_waited_for(struct kunit *test)
{
	enum vboard_part part;

	for (part = VBOARD_PART_GPIO; part <= VBOARD_PART_DDC; part++) {
		if (part != VBOARD_PART_GPIO)
			rig_restart(test->priv);
		wait_for(test->priv, part);
	}
}

/* The same goes for a pwm-backlight that is itself waiting. */
static void late_backlight_is_waited_for(struct kunit *test)
{
	wait_for(test->priv, VBOARD_PART_PWM);
}

/* A wrong node does not bind, moves no pin, and gets a message that names the property. */
static void malformed_node_is_named(struct kunit *test)
{
	static const char *const messages[][2] = {
		{ "bad_no_supply", "cannot get power-supply" },
		{ "bad_short_pwms", "cannot get pwms" },
		{ "bad_two_backlights", "pwms and backlight exclude each other" },
		{ "bad_no_pwms", "backlight-enable-gpios need pwms" },
		{ "bad_rotation", "rotation must be" },
		{ "bad_ddc", "cannot get ddc-i2c-bus" },
		{ NULL, "an LVDS panel takes no aux-bus, hpd-gpios or no-hpd" },
	};
	const struct rig_case *c = test->param_value;
	struct rig *rig = test->priv;
	int i;

	for (i = 0; messages[i][0] && strcmp(messages[i][0], c->board->name); i++)
		continue;

	rig_power_board(rig);
	KUNIT_EXPECT_FALSE(test, rig_bound(rig));
	KUNIT_EXPECT_EQ(test, vboard.moves, 0);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "%s", messages[i][1]), 1);
}

static struct kunit_case faults_tests[] = {
	RIG_TEST(one_failed_call_is_survived, fallible),
	RIG_TEST(dead_call_leaves_it_dark, fallible),
	RIG_TEST(stuck_pin_is_recovered, fallible),
	RIG_TEST(splash_survives_a_failed_call, splash),
	RIG_TEST(failed_allocation_in_probe, fallible),
	RIG_TEST(failed_allocation_in_mode_probe, fallible),
	RIG_TEST(late_provider_is_waited_for, every_provider),
	RIG_TEST(late_backlight_is_waited_for, external),
	RIG_TEST(malformed_node_is_named, malformed),
	{ }
};

RIG_SUITE(auo_nb_faults, faults_tests);
