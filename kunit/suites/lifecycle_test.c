// SPDX-License-Identifier: GPL-2.0-only
/*
 * From the bootloader's splash, through sleep, to unbind and shutdown.
 */

#include <linux/tracepoint.h>

#include "../rig/rig.h"

RIG_BOARD(aux_splash);
RIG_BOARD(external);
RIG_BOARD(external_splash);
RIG_BOARD(pwm_only);
RIG_BOARD(splash);

RIG_CASES(each_panel, EACH_PANEL);
RIG_CASES(edp, EDP_ON(aux_bus));
RIG_CASES(any_backlight, EACH_PANEL, ALL_ON(external), ALL_ON(pwm_only));
RIG_CASES(any_splash, EDP_ON(aux_splash), ALL_ON(splash), ALL_ON(external_splash));
RIG_CASES(own_splash, ALL_ON(splash));

#define LED_PINS (BIT(VBOARD_PWM) | BIT(VBOARD_LED_EN) | BIT(VBOARD_LIGHT))

static void expect_no_pin_dropped(struct kunit *test)
{
	int pin;

	for (pin = 0; pin < VBOARD_NUM_PINS; pin++)
		if (pin != VBOARD_AUX)
			KUNIT_EXPECT_EQ_MSG(test, vboard.pin[pin].falls, 0, "pin %d", pin);
}

/* pwm-backlight stops the PWM for a moment in its own probe, so watch from ours. */
static struct rig *boot_with_splash(struct kunit *test)
{
	struct rig *rig = test->priv;
	int pin;

	if (!of_find_property(rig->node, "backlight", NULL))
		return rig_boot(test);

	vboard.absent |= BIT(VBOARD_PART_DDC);
	rig_power_board(rig);
	rig_forgive();
	for (pin = 0; pin < VBOARD_NUM_PINS; pin++)
		vboard.pin[pin].falls = 0;
	rig_supply(rig, VBOARD_PART_DDC);
	KUNIT_ASSERT_NOT_NULL(test, vboard.drm);

	return rig;
}

/* The bootloader's picture lasts through probe, mode probes and a long wait, into enable. */
static void splash_is_kept(struct kunit *test)
{
	struct rig *rig = boot_with_splash(test);

	rig_probe_modes();
	drm_panel_prepare(rig_drm_panel(rig));
	drm_panel_unprepare(rig_drm_panel(rig));
	ssleep(40);
	rig_on(rig);
	expect_no_pin_dropped(test);
	KUNIT_EXPECT_LT(test, abs((int)rig_duty_ppm() - 400000), 3000);

	rig_off(rig);
	rig_expect_all_low(rig);
}

/* The brightness that the bootloader set is the one that sysfs shows and enable keeps. */
static void splash_brightness_is_taken_over(struct kunit *test)
{
	static const u32 duties_ns[] = { 50000, 120000, 1000000 };
	struct rig *rig = test->priv;
	int i;

	for (i = 0; i < ARRAY_SIZE(duties_ns); i++) {
		if (i)
			rig_restart(rig);
		vboard.splash_duty_ns = duties_ns[i];
		rig_boot_lit(test);
		rig_brightness(rig_backlight()->props.brightness);
		KUNIT_EXPECT_LT(test, abs((int)vboard.duty_ns - (int)duties_ns[i]), 2000);
		expect_no_pin_dropped(test);
	}
}

/* A splash on a PWM that cannot be read back cannot be kept, so it is put out in order. */
static void unreadable_splash_is_put_out(struct kunit *test)
{
	struct rig *rig;

	vboard.pwm_write_only = true;
	rig = rig_boot(test);
	KUNIT_EXPECT_FALSE(test, rig_high(VBOARD_PWM));
	KUNIT_EXPECT_TRUE(test, rig_high(VBOARD_VDD));
	KUNIT_EXPECT_EQ(test, vboard.verdict[VBOARD_EN_TO_PWM_OFF].checked, 1);

	rig_probe_modes();
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
}

/* A splash that no modeset ever took over is put out for sleep. */
static void splash_ends_at_suspend(struct kunit *test)
{
	struct rig *rig = boot_with_splash(test);

	/* The source never started this video, so it does not stop it. */
	rig->tolerated = BIT(VBOARD_VIDEO_UNPOWERED);
	rig_suspend(rig);
	KUNIT_EXPECT_EQ(test, vboard.high_asleep & (LED_PINS | BIT(VBOARD_VDD)), 0);
	rig_expect_all_low(rig);
}

static void suspend_lit(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);
	unsigned int duty;

	rig_brightness(1);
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
	KUNIT_EXPECT_TRUE(test, vboard.pwm_enabled);

	rig_brightness(0);
	rig_on(rig);
	rig_suspend(rig);
	KUNIT_EXPECT_EQ(test, vboard.high_asleep, 0);
	KUNIT_EXPECT_EQ(test, vboard.pin[VBOARD_LIGHT].rises, 0);
	rig_brightness(9);
	KUNIT_EXPECT_TRUE(test, rig_lit());
}

/* A new binding knows nothing of the last, yet the off time holds between them. */
static void off_time_spans_rebinding(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig_unbind(rig);
	rig_expect_all_low(rig);
	KUNIT_ASSERT_TRUE(test, rig_bind(rig));
	rig_probe_modes();
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 2);
}

/* If the source does not let go first, the driver takes the panel down by itself. */
static void unbind_under_a_running_source(struct kunit *test)
{
	static const struct drm_display_mode any_mode;
	struct rig *rig = test->priv;
	s64 dark_for;

	vboard.absent |= BIT(VBOARD_PART_DISPLAY);
	rig->tolerated = BIT(VBOARD_VIDEO_UNPOWERED) | BIT(VBOARD_VIDEO_TIMING);
	rig_boot(test);
	drm_panel_prepare(rig_drm_panel(rig));
	vboard_drive_video(&any_mode);
	drm_panel_enable(rig_drm_panel(rig));
	KUNIT_EXPECT_TRUE(test, rig_lit());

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

	rig_off(rig);
	rig->panel->bus->shutdown(rig->panel);
	expect_ready_for_reboot(rig);

	drm_panel_prepare(panel);
	KUNIT_EXPECT_EQ(test, rig_power_ups(), 1);
}

/* Shutdown before the source's leaves VDD under the video, and the wait to unprepare. */
static void shutdown_before_the_source(struct kunit *test)
{
	struct rig *rig = rig_boot_lit(test);

	rig->panel->bus->shutdown(rig->panel);
	KUNIT_EXPECT_FALSE(test, rig_lit());
	rig_off(rig);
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
	KUNIT_EXPECT_EQ(test, atomic_read(&wake_ups), !rig->sheet->lvds);
}
#else
static void steady_panel_is_silent(struct kunit *test)
{
	kunit_skip(test, "needs CONFIG_TRACEPOINTS");
}
#endif

static struct kunit_case lifecycle_tests[] = {
	RIG_TEST(splash_is_kept, any_splash),
	RIG_TEST(splash_brightness_is_taken_over, own_splash),
	RIG_TEST(unreadable_splash_is_put_out, own_splash),
	RIG_TEST(splash_ends_at_suspend, any_splash),
	RIG_TEST(suspend_restores_brightness, any_backlight),
	RIG_TEST(suspend_before_the_source, edp),
	RIG_TEST(suspend_keeps_it_dark, each_panel),
	RIG_TEST(off_time_spans_rebinding, each_panel),
	RIG_TEST(unbind_under_a_running_source, any_backlight),
	RIG_TEST(shutdown_waits_out_the_off_time, each_panel),
	RIG_TEST(shutdown_before_the_source, each_panel),
	RIG_TEST(steady_panel_is_silent, each_panel),
	{ }
};

RIG_SUITE(auo_nb_lifecycle, lifecycle_tests);
