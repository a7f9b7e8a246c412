// SPDX-License-Identifier: GPL-2.0-only
/*
 * The habits of real PWM chips, one at a time.
 */

#include "../rig/rig.h"

RIG_WIRING(bridge_pwm);
RIG_WIRING(inverted);
RIG_WIRING(no_led_enable);
RIG_WIRING(no_led_supply);
RIG_WIRING(pwm_only);

RIG_CASES(usual, ONE_EDP_ON(aux_bus));
RIG_CASES(inverted, ONE_EDP_ON(inverted));
RIG_CASES(each_wiring, ONE_EDP_ON(aux_bus), ONE_EDP_ON(inverted), ONE_EDP_ON(no_led_enable),
	  ONE_EDP_ON(no_led_supply), ONE_EDP_ON(pwm_only));
RIG_CASES(gated, ONE_EDP_ON(aux_bus), ONE_EDP_ON(no_led_enable), ONE_EDP_ON(no_led_supply));
RIG_CASES(may_rest_high, ONE_EDP_ON(pwm_only), ONE_EDP_ON(inverted));
RIG_CASES(bridge, ONE_EDP_ON(bridge_pwm));
RIG_CASES(pwm_only, ONE_EDP_ON(pwm_only));
RIG_CASES(no_enable, ONE_EDP_ON(no_led_enable));

/* Dark at 0, 5 to 7 % at 1, and nearly all at the top. Returns with the panel off. */
static struct rig *expect_all_levels(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	rig_brightness(rig, 1);
	rig_expect_picture(rig);
	rig_brightness(rig, 0);
	KUNIT_EXPECT_FALSE(test, rig_high(VBOARD_PWM));
	rig_brightness(rig, 1);
	KUNIT_EXPECT_TRUE(test, rig_lit());

	/* No duty was ever driven but the one that was asked for. */
	rig_expect_exercised(rig, VBOARD_PWM_DUTY);
	KUNIT_EXPECT_LE(test, vboard.verdict[VBOARD_PWM_DUTY].most, 70000);

	rig_brightness(rig, 255);
	KUNIT_EXPECT_GE(test, rig_duty_ppm(), 999000);
	rig_off(rig);
	rig_expect_all_low(rig);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "cannot"), 0);

	return rig;
}

/* pwm-rcar. */
static void chip_refuses_no_duty(struct kunit *test)
{
	vboard.pwm_refuses_zero = true;
	expect_all_levels(test);
}

/* pwm-dwc. */
static void chip_refuses_both_ends(struct kunit *test)
{
	vboard.pwm_refuses_zero = true;
	vboard.pwm_refuses_full = true;
	expect_all_levels(test);
}

/* pwm-cros-ec. Its nominal period is outside the panel's range, so we try another first. */
static void chip_takes_one_period(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig->tolerated = BIT(VBOARD_PWM_RATE);
	vboard.pwm_tick_ns = 1;
	vboard.pwm_only_period_ns = 65535;
	rig_set_period(rig, NULL, 65535);
	expect_all_levels(test);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "using the device tree's"), 1);
}

/* Such a chip must be stopped at its own period too, even before the first light. */
static void chip_of_one_period_is_stopped(struct kunit *test)
{
	vboard.pwm_only_period_ns = 65535;
	rig_set_period(test->priv, NULL, 65535);
	rig_boot(test);
	KUNIT_EXPECT_TRUE(test, vboard.pwm_enabled);
}

/* pwm-meson, inverted. */
static void chip_reads_back_the_complement(struct kunit *test)
{
	vboard.pwm_reads_complement = true;
	expect_all_levels(test);
}

static void chip_is_write_only(struct kunit *test)
{
	vboard.pwm_write_only = true;
	expect_all_levels(test);
}

/* Each read of pwm-stm32-lp or pwm-sprd leaks a clock reference. Claiming a PWM reads it. */
static void chip_is_read_once(struct kunit *test)
{
	expect_all_levels(test);
	KUNIT_EXPECT_EQ(test, vboard.pwm_reads, 1);
}

static void chip_runs_on_when_disabled(struct kunit *test)
{
	vboard.pwm_ignores_disable = true;
	expect_all_levels(test);
}

/* Where nothing else would keep the pin low, the PWM runs at no duty until the driver goes. */
static void chip_rests_high(struct kunit *test)
{
	struct rig *rig;

	vboard.pwm_rests_active = true;
	rig = expect_all_levels(test);
	KUNIT_EXPECT_TRUE(test, vboard.pwm_enabled);

	vboard.pwm_rests_active = false;
	rig_suspend(rig);
	KUNIT_EXPECT_TRUE(test, vboard.pwm_enabled);
}

/* With no enable line, VLED must never meet such a chip while it is disabled. */
static void chip_rests_high_behind_the_supply(struct kunit *test)
{
	struct rig *rig = test->priv;

	/* As with pwm-backlight, the pin is high while VLED is off. */
	rig->tolerated = BIT(VBOARD_PWM_UNPOWERED) | BIT(VBOARD_VLED_TO_PWM);
	vboard.pwm_rests_active = true;
	rig_boot_lit(test);
	rig_off(rig);
	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, vboard.pin[VBOARD_LIGHT].rises, 2);
	vboard.pwm_rests_active = false;
}

/* A running PWM keeps its chip awake, which may be a whole bridge. */
static void dark_panel_disables_the_pwm(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	KUNIT_EXPECT_FALSE(test, vboard.pwm_enabled);
	rig_expect_picture(rig);
	rig_brightness(rig, 0);
	KUNIT_EXPECT_FALSE(test, vboard.pwm_enabled);
	rig_brightness(rig, 1);
	rig_off(rig);
	KUNIT_EXPECT_FALSE(test, vboard.pwm_enabled);
}

/* An inverted PWM is disabled as well if its chip is a bridge, which a port shows. */
static void bridge_is_let_sleep(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig_off(rig);
	KUNIT_EXPECT_FALSE(test, vboard.pwm_enabled);
}

/* The board's PWM refuses to suspend while it runs, as pwm-stm32 does. */
static void suspend_works_after_unbind(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig_unbind(rig);
	KUNIT_EXPECT_FALSE(test, vboard.pwm_enabled);
	rig_suspend(rig);
}

/* With 16, 32, 64 or 80 and more steps, rounding down leaves level 1 at 5 % or more. */
static void floor_survives_rounding(struct kunit *test)
{
	static const unsigned int ticks_ns[] = { 1, 1000, 3906, 9901, 12500, 15625, 31250, 62500 };
	struct rig *rig = rig_boot_lit(test);
	int i;

	for (i = 0; i < ARRAY_SIZE(ticks_ns); i++) {
		vboard.pwm_tick_ns = ticks_ns[i];
		rig_brightness(rig, 1);
		KUNIT_EXPECT_GE(test, rig_duty_ppm(), 50000);
		KUNIT_EXPECT_LE(test, rig_duty_ppm(), 70000);
	}
}

static struct kunit_case pwm_tests[] = {
	RIG_TEST(chip_refuses_no_duty, each_wiring),
	RIG_TEST(chip_refuses_both_ends, usual),
	RIG_TEST(chip_takes_one_period, each_wiring),
	RIG_TEST(chip_of_one_period_is_stopped, pwm_only),
	RIG_TEST(chip_reads_back_the_complement, inverted),
	RIG_TEST(chip_is_write_only, each_wiring),
	RIG_TEST(chip_is_read_once, usual),
	RIG_TEST(chip_runs_on_when_disabled, gated),
	RIG_TEST(chip_rests_high, may_rest_high),
	RIG_TEST(chip_rests_high_behind_the_supply, no_enable),
	RIG_TEST(dark_panel_disables_the_pwm, gated),
	RIG_TEST(bridge_is_let_sleep, bridge),
	RIG_TEST(suspend_works_after_unbind, each_wiring),
	RIG_TEST(floor_survives_rounding, usual),
	{ }
};

RIG_SUITE(auo_nb_pwm, pwm_tests);
