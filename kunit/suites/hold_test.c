// SPDX-License-Identifier: GPL-2.0-only
/*
 * VDD outlasts unprepare for a moment, so that a change of mode needs no power cycle.
 */

#include <linux/pm_domain.h>
#include <linux/workqueue.h>

#include "../rig/rig.h"
#include "../vboard/link.h"

RIG_WIRING(shared);

RIG_CASES(each_panel, EACH_PANEL);
RIG_CASES(each_link, EACH_LINK);
RIG_CASES(edp, EDP_ON(aux_bus));
RIG_CASES(one_edp, ONE_EDP_ON(aux_bus));
RIG_CASES(with_a_neighbour, EACH_LINK_ON(shared));

#define NUM_HOGS 8

static struct rig *boot_lit_as_source(struct kunit *test)
{
	rig_boot_as_source(test);
	rig_source_on(test->priv);

	return test->priv;
}

static s64 held_for(void)
{
	return vboard.pin[VBOARD_VDD].fell_at - vboard.pin[VBOARD_VIDEO].fell_at;
}

static void expect_hold_has_ended(struct rig *rig)
{
	KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_VDD));
	KUNIT_EXPECT_LE(rig->test, held_for(), 100 * NSEC_PER_MSEC);
	rig_expect_exercised(rig, VBOARD_VIDEO_TO_VDD_OFF);
}

/* A source may take three frames at 40 Hz to prepare again, or what fits well inside T10. */
static void slow_modeset_keeps_vdd(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);
	s64 t10_us = div_s64(rig->sheet->limit[VBOARD_VIDEO_TO_VDD_OFF].max, NSEC_PER_USEC);
	unsigned long gap_us = min_t(s64, 75000, t10_us - (t10_us >> 2));

	rig_source_off(rig);
	usleep_range(gap_us, gap_us + 1);
	rig_source_on(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);

	rig_source_off(rig);
	msleep(RIG_HOLD_MS);
	expect_hold_has_ended(rig);
}

/* T10 runs from the end of video, so a source that is late to unprepare gets less hold. */
static void late_unprepare_keeps_t10(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);
	s64 t10_us = div_s64(rig->sheet->limit[VBOARD_VIDEO_TO_VDD_OFF].max, NSEC_PER_USEC);

	drm_panel_disable(rig_drm_panel(rig));
	rig_drive_video(false);
	usleep_range(t10_us - 5000, t10_us - 4999);
	drm_panel_unprepare(rig_drm_panel(rig));
	KUNIT_EXPECT_FALSE(test, rig_high(VBOARD_VDD));
}

/* If video ends before the light came, the LED driver's gaps must still fit into T10. */
static void early_disable_keeps_t10(struct kunit *test)
{
	static const unsigned int times_ms[] = { 0, 15, 55, 150 };
	struct drm_panel *panel = rig_boot_as_source(test);
	int i;

	for (i = 0; i < ARRAY_SIZE(times_ms); i++) {
		drm_panel_prepare(panel);
		rig_drive_video(true);
		drm_panel_enable(panel);
		msleep(times_ms[i]);
		rig_source_off(test->priv);
		msleep(RIG_HOLD_MS);
		expect_hold_has_ended(test->priv);
	}
}

/* A source whose link did not train unprepares with no enable, and gets a true power cycle. */
static void failed_training_cycles_vdd(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);
	struct drm_panel *panel = rig_drm_panel(rig);
	int try;

	rig_source_off(rig);
	for (try = 1; try <= 2; try++) {
		drm_panel_prepare(panel);
		KUNIT_EXPECT_EQ(test, rig_power_ups(), try);
		drm_panel_unprepare(panel);
		KUNIT_EXPECT_FALSE(test, rig_high(VBOARD_VDD));
	}
	rig_source_on(rig);
	rig_source_off(rig);
}

/* So does one that enables the panel all the same, when the user sets the mode again. */
static void untrained_link_cycles_vdd(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);

	vboard_link_transmit(VBOARD_LINK_OFF, 0);
	rig_source_off(rig);
	rig_source_on(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
	rig_source_off(rig);
}

/* Video stops as soon as the rules let it, and need not wait for the PWM. */
static void video_does_not_wait_for_the_pwm(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);
	const struct vboard_limit *limit = rig->sheet->limit;

	rig_source_off(rig);
	KUNIT_EXPECT_EQ(test, rig_high(VBOARD_PWM),
			limit[VBOARD_EN_TO_PWM_OFF].min > limit[VBOARD_DARK_TO_VIDEO_OFF].min);
}

/* The next mode may come at any point of the LED driver's way down. */
static void next_mode_meets_the_way_down(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);
	int us;

	for (us = 0; us <= 24000; us += 3000) {
		rig_source_off(rig);
		usleep_range(us, us + 1);
		rig_source_on(rig);
	}
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);
	rig_source_off(rig);
}

/* Reading the EDID during the hold does not make it longer. */
static void edid_read_does_not_extend_it(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	rig_source_on(rig);
	rig_source_off(rig);
	rig_probe_modes();
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
	msleep(RIG_HOLD_MS);
	expect_hold_has_ended(rig);
}

/* Only what is left of the LED driver's gaps (T16, T17) may come before the cut. */
static void expect_cut_at_once(struct rig *rig)
{
	const struct vboard_limit *limit = rig->sheet->limit;
	s64 left = limit[VBOARD_EN_TO_PWM_OFF].min + limit[VBOARD_PWM_TO_VLED_OFF].min -
		   limit[VBOARD_DARK_TO_VIDEO_OFF].min;

	KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_VDD));
	KUNIT_EXPECT_LT(rig->test, held_for(), max(left, 0LL) + 5 * NSEC_PER_MSEC);
}

static void suspend_ends_it(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);
	const struct dev_pm_ops *pm = rig->panel->driver->pm;

	rig_source_off(rig);
	KUNIT_EXPECT_TRUE(test, rig_high(VBOARD_VDD));
	KUNIT_EXPECT_EQ(test, pm->suspend(rig->panel), 0);
	expect_cut_at_once(rig);
	KUNIT_EXPECT_EQ(test, pm->resume(rig->panel), 0);
}

static void shutdown_ends_it(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);

	rig_source_off(rig);
	rig_shut_down_panel(rig);
	expect_cut_at_once(rig);
}

static void unbind_ends_it(struct kunit *test)
{
	struct rig *rig = boot_lit_as_source(test);

	rig_source_off(rig);
	rig_unbind(rig);
	expect_cut_at_once(rig);
}

static ktime_t hogs_stop_at;

static void hog(struct work_struct *work)
{
	int i;

	while (ktime_before(ktime_get_boottime(), hogs_stop_at)) {
		for (i = 0; i < 10000; i++)
			barrier();
		cond_resched();
	}
}

/* Other work has every CPU, and has filled the ordinary queues. */
static void load_does_not_extend_it(struct kunit *test)
{
	struct work_struct *hogs = kunit_kcalloc(test, NUM_HOGS, sizeof(*hogs), GFP_KERNEL);
	struct rig *rig = boot_lit_as_source(test);
	int i;

	KUNIT_ASSERT_NOT_NULL(test, hogs);
	rig_source_off(rig);
	hogs_stop_at = ktime_add_ms(ktime_get_boottime(), rig->sheet->lvds ? 60 : 110);
	for (i = 0; i < NUM_HOGS; i++) {
		INIT_WORK(&hogs[i], hog);
		if (i % 2)
			schedule_work(&hogs[i]);
		else
			queue_work(system_long_wq, &hogs[i]);
	}
	for (i = 0; i < NUM_HOGS; i++)
		flush_work(&hogs[i]);

	expect_hold_has_ended(rig);
}

static struct rig *frozen_rig;

/* This runs once tasks and workqueues are frozen, and before any device is suspended. */
static int switch_off_while_frozen(struct device *dev)
{
	rig_source_off(frozen_rig);
	KUNIT_EXPECT_TRUE(frozen_rig->test, rig_high(VBOARD_VDD));
	ssleep(1);
	expect_hold_has_ended(frozen_rig);

	return 0;
}

static void frozen_workqueue_does_not_extend_it(struct kunit *test)
{
	static struct dev_pm_domain domain = { .ops.prepare = switch_off_while_frozen };
	struct device *neighbour;

	frozen_rig = boot_lit_as_source(test);
	neighbour = rig_device(frozen_rig, "touchscreen");
	dev_pm_domain_set(neighbour, &domain);
	rig_suspend(frozen_rig);
	dev_pm_domain_set(neighbour, NULL);
	KUNIT_EXPECT_EQ(test, vboard.pin[VBOARD_VIDEO].falls, 1);
}

static struct kunit_case hold_tests[] = {
	RIG_TEST(slow_modeset_keeps_vdd, each_panel),
	RIG_TEST(late_unprepare_keeps_t10, each_panel),
	RIG_TEST(early_disable_keeps_t10, each_panel),
	RIG_TEST(failed_training_cycles_vdd, edp),
	RIG_TEST(untrained_link_cycles_vdd, one_edp),
	RIG_TEST(video_does_not_wait_for_the_pwm, each_panel),
	RIG_TEST(next_mode_meets_the_way_down, each_panel),
	RIG_TEST(edid_read_does_not_extend_it, one_edp),
	RIG_TEST(suspend_ends_it, each_panel),
	RIG_TEST(shutdown_ends_it, each_link),
	RIG_TEST(unbind_ends_it, each_link),
	RIG_TEST(load_does_not_extend_it, each_link),
	RIG_TEST(frozen_workqueue_does_not_extend_it, with_a_neighbour),
	{ }
};

RIG_SUITE(auo_nb_hold, hold_tests);
