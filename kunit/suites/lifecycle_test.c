// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sleep, hibernation, unbind and shutdown.
 */

#include <linux/tracepoint.h>

#include "../rig/rig.h"

RIG_WIRING(external);
RIG_WIRING(inverted);
RIG_WIRING(pwm_only);

RIG_CASES(each_panel, EACH_PANEL);
RIG_CASES(each_link, EACH_LINK);
RIG_CASES(each_backlight, ONE_EDP_ON(aux_bus), ONE_EDP_ON(external));
RIG_CASES(edp, ONE_EDP_ON(aux_bus));
RIG_CASES(any_backlight, EACH_PANEL, EACH_LINK_ON(external), EACH_LINK_ON(pwm_only),
	  ONE_EDP_ON(inverted));

#define LED_PINS (BIT(VBOARD_PWM) | BIT(VBOARD_LED_EN) | BIT(VBOARD_LIGHT))

static void suspend_lit(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	unsigned int duty;

	rig_brightness(rig, 1);
	duty = vboard.duty_ns;
	rig_suspend(rig);
	KUNIT_EXPECT_EQ(test, vboard.high_asleep & (LED_PINS | BIT(VBOARD_VDD)), 0);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	KUNIT_EXPECT_EQ(test, vboard.duty_ns, duty);
}

/* A lit panel sleeps with everything off, and wakes as bright as it was. */
static void suspend_restores_brightness(struct kunit *test)
{
	suspend_lit(test);
}

/* The same when the panel is suspended before its source, as on an aux-bus. */
static void suspend_before_the_source(struct kunit *test)
{
	vboard.source_sleeps_last = true;
	suspend_lit(test);
}

/* A panel that is off, or on only for its EDID, or at brightness 0, wakes dark. */
static void suspend_keeps_it_dark(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	rig_probe_modes();
	rig_suspend(rig);
	KUNIT_EXPECT_EQ(test, vboard.high_asleep, 0);
	rig_expect_all_low(rig);

	rig_brightness(rig, 0);
	rig_on(rig);
	rig_suspend(rig);
	KUNIT_EXPECT_EQ(test, vboard.high_asleep, 0);
	KUNIT_EXPECT_EQ(test, vboard.pin[VBOARD_LIGHT].rises, 0);
	rig_brightness(rig, 9);
	KUNIT_EXPECT_TRUE(test, rig_lit());
}

/*
 * The kernel that loads the image may have cut VDD at any time, and the clock
 * jumps after that. So the whole off time passes at the next power-up, once.
 */
static void off_time_spans_hibernation(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	const struct dev_pm_ops *pm = rig->panel->driver->pm;
	s64 off_time = rig->sheet->limit[VBOARD_VDD_OFF_TIME].min;
	ktime_t asked_at;
	int i;

	rig_off(rig);
	KUNIT_EXPECT_EQ(test, pm->freeze(rig->panel), 0);
	KUNIT_EXPECT_EQ(test, pm->restore_early(rig->panel), 0);
	KUNIT_EXPECT_EQ(test, pm->restore(rig->panel), 0);

	for (i = 0; i < 2; i++) {
		ssleep(5);
		asked_at = ktime_get_boottime();
		rig_expect_picture(rig);
		KUNIT_EXPECT_EQ(test, vboard.pin[VBOARD_VDD].rose_at - asked_at >= off_time, !i);
		rig_off(rig);
	}
}

/* Suspend and unbind may come at any point of the way up. The light must not follow them. */
static void work_never_outlives_its_request(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	int light_ms = div_s64(rig->sheet->limit[VBOARD_VIDEO_TO_LIGHT].min, NSEC_PER_MSEC);
	const int times_ms[] = { 0, 5, 10, light_ms - 1, light_ms, light_ms + 1 };
	int i, way;

	for (i = 0; i < ARRAY_SIZE(times_ms); i++) {
		for (way = 0; way < 3; way++) {
			rig_probe_modes();
			KUNIT_ASSERT_EQ(test, rig_commit(0, true), 0);
			usleep_range(times_ms[i] * USEC_PER_MSEC, times_ms[i] * USEC_PER_MSEC + 1);

			if (way == 1) {
				rig_suspend(rig);
				KUNIT_EXPECT_EQ(test, vboard.high_asleep & LED_PINS, 0);
				KUNIT_EXPECT_TRUE(test, rig_lit());
			}
			if (way == 2)
				rig_rebind(rig);
			else
				rig_off(rig);
			msleep(RIG_LIGHT_MS);
			rig_expect_all_low(rig);
		}
	}
}

/* A new binding knows nothing of the last, yet the off time holds between them. */
static void off_time_spans_rebinding(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig_unbind(rig);
	rig_expect_all_low(rig);
	KUNIT_ASSERT_TRUE(test, rig_bind(rig));
	rig_expect_picture(rig);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "Skipping"), 0);
}

/* If the source does not let go first, the driver takes the panel down by itself. */
static void unbind_under_a_running_source(struct kunit *test)
{
	struct rig *rig = test->priv;
	s64 dark_for;

	rig->tolerated = BIT(VBOARD_VIDEO_UNPOWERED);
	rig_boot_as_source(test);
	rig_source_on(rig);

	rig_unbind(rig);
	rig_expect_all_low(rig);
	dark_for = vboard.pin[VBOARD_VDD].fell_at - vboard.pin[VBOARD_LIGHT].fell_at;
	KUNIT_EXPECT_GE(test, dark_for, rig->sheet->limit[VBOARD_DARK_TO_VIDEO_OFF].min);
}

static void expect_ready_for_reboot(struct rig *rig)
{
	rig_expect_all_low(rig);
	KUNIT_EXPECT_GE(rig->test, ktime_get_boottime() - vboard.pin[VBOARD_VDD].fell_at,
			rig->sheet->limit[VBOARD_VDD_OFF_TIME].min);
}

/* Shutdown after the source's returns only when the next boot may power up at once. */
static void shutdown_waits_out_the_off_time(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	struct drm_panel *panel = rig_drm_panel(rig);

	KUNIT_ASSERT_EQ(test, rig_commit(0, false), 0);
	rig_shut_down_panel(rig);
	expect_ready_for_reboot(rig);

	drm_panel_prepare(panel);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);
}

/* Some sources have no shutdown of their own, and never unprepare the panel. */
static void shutdown_without_the_source(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig->tolerated = BIT(VBOARD_VIDEO_UNPOWERED);
	rig_shut_down_panel(rig);
	expect_ready_for_reboot(rig);
	KUNIT_EXPECT_FALSE(test, vboard.pwm_enabled);
}

static int count_link_to_panel(struct device *source, struct device *panel)
{
	struct device_link *link;
	int count = 0;

	list_for_each_entry(link, &source->links.suppliers, c_node)
		count += link->supplier == panel;

	return count;
}

/* A mode probe for a DRM device whose parent is @parent. */
static void probe_modes_for(struct device *parent)
{
	struct device *own = vboard.drm->dev;

	vboard.drm->dev = parent;
	rig_probe_modes();
	rig_probe_modes();
	vboard.drm->dev = own;
}

/* The others are shut down before the panel is, by a device link that goes with the driver. */
static void source_is_linked_to_stop_first(struct kunit *test)
{
	struct rig *rig = rig_boot(test);
	struct device *source = rig_device(rig, "ddc");
	unsigned int refs = kref_read(&source->kobj.kref);

	probe_modes_for(source);
	KUNIT_EXPECT_EQ(test, count_link_to_panel(source, rig->panel), 1);

	rig_unbind(rig);
	msleep(RIG_LIGHT_MS);
	KUNIT_EXPECT_EQ(test, count_link_to_panel(source, rig->panel), 0);
	KUNIT_EXPECT_EQ(test, kref_read(&source->kobj.kref), refs);
}

/* The panel's own parent cannot stop first. VDD stays under its video, until it unprepares. */
static void shutdown_before_the_source(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	probe_modes_for(rig->panel->parent);
	rig_on(rig);
	rig_shut_down_panel(rig);
	KUNIT_EXPECT_FALSE(test, rig_lit());
	KUNIT_EXPECT_TRUE(test, rig_high(VBOARD_VDD));
	KUNIT_ASSERT_EQ(test, rig_commit(0, false), 0);
	expect_ready_for_reboot(rig);
}

#ifdef CONFIG_TRACEPOINTS
static atomic_t wake_ups;

static void note_callback(void *function)
{
	char name[64];

	snprintf(name, sizeof(name), "%ps", function);
	if (strstarts(name, "auo_nb_"))
		atomic_inc(&wake_ups);
}

static void on_work(void *data, struct work_struct *work)
{
	note_callback(work->func);
}

static void on_timer(void *data, struct timer_list *timer, unsigned long now)
{
	note_callback(timer->function);
}

static void hook(struct tracepoint *tp, void *attach)
{
	void *probe = !strcmp(tp->name, "workqueue_execute_start") ? (void *)on_work :
		      !strcmp(tp->name, "timer_expire_entry") ? (void *)on_timer : NULL;

	if (probe && attach)
		tracepoint_probe_register(tp, probe, NULL);
	else if (probe)
		tracepoint_probe_unregister(tp, probe, NULL);
}

/* How often the driver's timers and work, or any call into the board, ran in a minute. */
static int wake_ups_in_a_minute(void)
{
	unsigned int calls = vboard.calls;

	atomic_set(&wake_ups, 0);
	for_each_kernel_tracepoint(hook, &wake_ups);
	ssleep(60);
	for_each_kernel_tracepoint(hook, NULL);
	tracepoint_synchronize_unregister();

	return atomic_read(&wake_ups) + vboard.calls - calls;
}

/* Nothing runs while the panel is steadily on or off. Cutting VDD after an EDID read does. */
static void steady_panel_is_silent(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	KUNIT_EXPECT_EQ(test, wake_ups_in_a_minute(), 0);
	rig_off(rig);
	KUNIT_EXPECT_EQ(test, wake_ups_in_a_minute(), 0);

	rig_unbind(rig);
	KUNIT_ASSERT_TRUE(test, rig_bind(rig));
	rig_probe_modes();
	wake_ups_in_a_minute();
	KUNIT_EXPECT_EQ(test, atomic_read(&wake_ups) > 0, !rig->sheet->lvds);
}
#else
static void steady_panel_is_silent(struct kunit *test)
{
	kunit_skip(test, "needs CONFIG_TRACEPOINTS");
}
#endif

static struct kunit_case lifecycle_tests[] = {
	RIG_TEST(suspend_restores_brightness, any_backlight),
	RIG_TEST(suspend_before_the_source, edp),
	RIG_TEST(suspend_keeps_it_dark, each_link),
	RIG_TEST(off_time_spans_hibernation, each_link),
	RIG_TEST(work_never_outlives_its_request, each_backlight),
	RIG_TEST(off_time_spans_rebinding, each_panel),
	RIG_TEST(unbind_under_a_running_source, any_backlight),
	RIG_TEST(shutdown_waits_out_the_off_time, each_link),
	RIG_TEST(shutdown_without_the_source, each_link),
	RIG_TEST(source_is_linked_to_stop_first, edp),
	RIG_TEST(shutdown_before_the_source, edp),
	RIG_TEST(steady_panel_is_silent, each_link),
	{ }
};

RIG_SUITE(auo_nb_lifecycle, lifecycle_tests);
