// SPDX-License-Identifier: GPL-2.0-only
/*
 * What real eDP sources do with HPD and AUX.
 */

#include <linux/iopoll.h>
#include <linux/regulator/consumer.h>

#include <drm/display/drm_dp_helper.h>

#include "../rig/rig.h"

RIG_WIRING(aux_no_hpd);
RIG_WIRING(aux_pmic);
RIG_WIRING(aux_shared);
RIG_WIRING(aux_source_hpd);
RIG_WIRING(aux_splash);

RIG_CASES(any_hpd, ONE_EDP_ON(aux_source_hpd), ONE_EDP_ON(aux_bus), ONE_EDP_ON(aux_no_hpd),
	  ONE_EDP_ON(aux_splash));
RIG_CASES(source_hpd, ONE_EDP_ON(aux_source_hpd));
RIG_CASES(other_hpd, ONE_EDP_ON(aux_bus), ONE_EDP_ON(aux_no_hpd));
RIG_CASES(sensed_hpd, ONE_EDP_ON(aux_bus), ONE_EDP_ON(aux_source_hpd));
RIG_CASES(no_hpd, ONE_EDP_ON(aux_no_hpd));
RIG_CASES(load_switch, ONE_EDP_ON(aux_pmic));
RIG_CASES(shared, ONE_EDP_ON(aux_shared));

static unsigned int waits, links_learnt;

static struct rig *boot_with_callback(struct kunit *test,
				      int (*wait)(struct drm_dp_aux *aux, unsigned long wait_us))
{
	struct rig *rig = rig_boot(test);

	waits = 0;
	links_learnt = 0;
	rig_aux(rig)->wait_hpd_asserted = wait;

	return rig;
}

static int wait_and_learn_the_link(struct drm_dp_aux *aux, unsigned long wait_us)
{
	bool high;
	int ret = read_poll_timeout(vboard_hpd, high, high, 500, wait_us, false);

	waits++;
	links_learnt += !ret && rig_aux_answers(aux);

	return ret;
}

/* mtk_dp reads the DPCD in its callback and nowhere else, however we learnt of HPD. */
static void callback_uses_aux(struct kunit *test)
{
	struct rig *rig = boot_with_callback(test, wait_and_learn_the_link);

	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, links_learnt, 1);
	KUNIT_EXPECT_EQ(test, waits, 1);
}

static int return_at_once(struct drm_dp_aux *aux, unsigned long wait_us)
{
	return 0;
}

/* anx7625 says yes without looking. The EDID and the video still wait for the panel. */
static void callback_does_not_look(struct kunit *test)
{
	struct rig *rig = boot_with_callback(test, return_at_once);

	/* We then have to poll AUX, which the datasheets allow. */
	rig->tolerated = BIT(VBOARD_HPD_TO_AUX);
	vboard.hpd_us = 20 * USEC_PER_MSEC;
	rig_expect_picture(rig);
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
	rig_off(rig);
	rig_expect_picture(rig);
}

static int sleep_all_the_time(struct drm_dp_aux *aux, unsigned long wait_us)
{
	usleep_range(wait_us, wait_us + 1);

	return 0;
}

/* ti-sn65dsi86 sleeps for all that it is given, so it is given T3 and no more. */
static void callback_only_sleeps(struct kunit *test)
{
	struct rig *rig = boot_with_callback(test, sleep_all_the_time);

	vboard.hpd_us = 200 * USEC_PER_MSEC;
	rig_expect_picture(rig);
	KUNIT_EXPECT_LT(test, vboard.pin[VBOARD_VIDEO].rose_at - vboard.pin[VBOARD_VDD].rose_at,
			400 * NSEC_PER_MSEC);
}

/* A source that senses no HPD leaves us to wait for all of T3. */
static void callback_is_missing(struct kunit *test)
{
	vboard.hpd_us = 200 * USEC_PER_MSEC;
	rig_expect_picture(boot_with_callback(test, NULL));
}

static int time_out(struct drm_dp_aux *aux, unsigned long wait_us)
{
	waits++;
	fsleep(wait_us);

	return -ETIMEDOUT;
}

/* Where HPD does not reach the source, what its callback says is no reason to fail. */
static void callback_never_sees_hpd(struct kunit *test)
{
	rig_expect_picture(boot_with_callback(test, time_out));
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);
	KUNIT_EXPECT_GT(test, waits, 0);
}

/* Tegra reads the DPCD before prepare. AUX is refused only while VDD is really off. */
static void aux_follows_the_rail(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	struct regulator *touch = rig_touchscreen_supply(rig);
	struct drm_dp_aux *aux = rig_aux(rig);

	ssleep(1);

	/* A transfer that was not refused would break a rule. */
	KUNIT_EXPECT_FALSE(test, rig_aux_answers(aux));
	KUNIT_EXPECT_EQ(test, regulator_enable(touch), 0);
	msleep(20);
	KUNIT_EXPECT_TRUE(test, rig_aux_answers(aux));
	rig_expect_picture(rig);
	rig_off(rig);
	KUNIT_EXPECT_TRUE(test, rig_aux_answers(aux));

	KUNIT_EXPECT_EQ(test, regulator_disable(touch), 0);
	ssleep(1);
	KUNIT_EXPECT_FALSE(test, rig_aux_answers(aux));

	/* With the driver gone, nobody would open the gate again. */
	rig_unbind(rig);
	KUNIT_EXPECT_EQ(test, regulator_enable(touch), 0);
	msleep(20);
	KUNIT_EXPECT_TRUE(test, rig_aux_answers(aux));
	KUNIT_EXPECT_EQ(test, regulator_disable(touch), 0);
	regulator_put(touch);
}

/* A load switch cuts VDD while its rail stays up, so no regulator event tells of it. */
static void aux_follows_the_load_switch(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	struct regulator *rail = regulator_get(rig->panel, "power");

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, rail);
	KUNIT_EXPECT_EQ(test, regulator_enable(rail), 0);
	rig_off(rig);
	KUNIT_EXPECT_FALSE(test, rig_aux_answers(rig_aux(rig)));
	KUNIT_EXPECT_EQ(test, regulator_disable(rail), 0);
	regulator_put(rail);
}

/* A glitch at power-on passes for HPD, unless the node says how long it may last. */
static void glitch_is_waited_out(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	vboard.hpd_us = 20 * USEC_PER_MSEC;
	vboard.hpd_glitch_us = 2 * USEC_PER_MSEC;
	rig_probe_modes();
	KUNIT_EXPECT_EQ(test, vboard_broken(), BIT(VBOARD_HPD_TO_AUX));

	rig_set_u32(rig, NULL, "hpd-reliable-delay-ms", 3);
	rig_rebind(rig);
	rig_clear_broken_rules();
	rig_expect_picture(rig);
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
}

/* With no HPD, a node can make the wait longer than T3. */
static void absent_delay_is_taken(struct kunit *test)
{
	vboard.hpd_us = 300 * USEC_PER_MSEC;
	rig_set_u32(test->priv, NULL, "hpd-absent-delay-ms", 300);
	rig_boot_lit(test);
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
}

static struct kunit_case hpd_tests[] = {
	RIG_TEST(callback_uses_aux, any_hpd),
	RIG_TEST(callback_does_not_look, source_hpd),
	RIG_TEST(callback_only_sleeps, source_hpd),
	RIG_TEST(callback_is_missing, source_hpd),
	RIG_TEST(callback_never_sees_hpd, other_hpd),
	RIG_TEST(aux_follows_the_rail, shared),
	RIG_TEST(aux_follows_the_load_switch, load_switch),
	RIG_TEST(glitch_is_waited_out, sensed_hpd),
	RIG_TEST(absent_delay_is_taken, no_hpd),
	{ }
};

RIG_SUITE(auo_nb_hpd, hpd_tests);
