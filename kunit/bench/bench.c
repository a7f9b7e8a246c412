// SPDX-License-Identifier: GPL-2.0-only
/*
 * The guest's half of the benchmark: it times whichever panel driver is loaded,
 * from the call to the light, and prints one line a measurement.
 */

#include <linux/moduleparam.h>

#include "../rig/rig.h"

/* What panel-edp waits between video and light for a panel that it does not list. */
#define UNLISTED_ENABLE_MS 200
/* Longer than any driver's off time or autosuspend. */
#define REST_S 4

static char *driver = "ours";
module_param(driver, charp, 0444);
MODULE_PARM_DESC(driver, "ours, stock or listed");

static bool vled_always_on;
module_param(vled_always_on, bool, 0444);
MODULE_PARM_DESC(vled_always_on, "Never switch VLED, which spares pwm-backlight two rules");

RIG_BOARD(generic_edp);
RIG_BOARD(generic_lvds);
RIG_BOARD(listed_lvds);

RIG_CASES(ours, EACH_PANEL);
RIG_CASES(stock, EDP_ON(generic_edp), LVDS_ON(generic_lvds));
RIG_CASES(listed, EDP_ON(generic_edp), LVDS_ON(listed_lvds));

static s64 least(enum vboard_rule rule)
{
	return vboard.sheet->limit[rule].min;
}

/* pwm-backlight's delay covers its own gap, and whatever the panel driver leaves undone. */
static void set_delay(struct rig *rig, const char *name, enum vboard_rule gap,
		      enum vboard_rule wait, s64 waited_ms)
{
	s64 ms = max(ktime_to_ms(least(gap)), ktime_to_ms(least(wait)) - waited_ms);
	__be32 cell = cpu_to_be32(ms);

	rig_set_property(rig, "backlight", name, &cell, sizeof(cell));
}

static void tune_pwm_backlight(struct rig *rig, bool listed)
{
	s64 on_ms = rig->sheet->lvds ? 0 : UNLISTED_ENABLE_MS;

	set_delay(rig, "post-pwm-on-delay-ms", VBOARD_PWM_TO_EN, VBOARD_VIDEO_TO_LIGHT,
		  listed ? S32_MAX : on_ms);
	set_delay(rig, "pwm-off-delay-ms", VBOARD_EN_TO_PWM_OFF, VBOARD_DARK_TO_VIDEO_OFF,
		  listed ? S32_MAX : 0);
	if (vled_always_on)
		rig_set_property(rig, "regulator-vled", "regulator-always-on", "", 0);
}

static ktime_t start(void)
{
	ssleep(REST_S);
	rig_forgive();

	return ktime_get_boottime();
}

/* A case ends with the panel off and at rest, so that time saved by staying on is paid for. */
static void report(struct rig *rig, const char *name, ktime_t since, s64 floor)
{
	s64 taken = vboard.pin[VBOARD_LIGHT].rose_at - since;
	unsigned int rule, at = 0;
	unsigned long broken;
	char rules[400] = "";

	KUNIT_ASSERT_TRUE(rig->test, rig_lit());
	ssleep(1);
	rig_off(rig);
	ssleep(REST_S);

	broken = vboard_broken();
	for_each_set_bit(rule, &broken, VBOARD_NUM_RULES)
		at += scnprintf(rules + at, sizeof(rules) - at, ",%s", vboard_rule_names[rule]);
	pr_info("@bench,%s,%u,%s,%lld,%lld,%d%s\n", vboard.sheet->id, vboard.hpd_us / 1000, name,
		floor, taken, vboard.pin[VBOARD_AUX].rose_at > since, rules);
}

static void measure(struct kunit *test, const char *name)
{
	static const unsigned int hpd_ms[] = { 20, 60, 200 };
	/* Two addresses, the offset and the block. */
	const s64 edid = (3 + VBOARD_EDID_SIZE) * VBOARD_I2C_BYTE_US * NSEC_PER_USEC;
	struct rig *rig = test->priv;
	ktime_t since;
	s64 wake;
	int i;

	if (strcmp(name, driver))
		kunit_skip(test, "for another driver");

	rig->tolerated = ~0UL;
	if (strcmp(name, "ours"))
		tune_pwm_backlight(rig, !strcmp(name, "listed"));
	rig_boot(test);

	for (i = 0; i < (rig->sheet->lvds ? 1 : ARRAY_SIZE(hpd_ms)); i++) {
		rig_unbind(rig);
		vboard.hpd_us = rig->sheet->lvds ? 0 : hpd_ms[i] * USEC_PER_MSEC;
		wake = max_t(s64, vboard.hpd_us * NSEC_PER_USEC, least(VBOARD_VDD_TO_VIDEO)) +
		       least(VBOARD_VIDEO_TO_LIGHT);

		since = start();
		KUNIT_ASSERT_TRUE(test, rig_bind(rig));
		pr_info("@probe,%lld\n", ktime_get_boottime() - since);
		rig_probe_modes();
		rig_on(rig);
		report(rig, "boot", since, wake + edid);

		rig_on(rig);
		since = start();
		rig_off(rig);
		rig_on(rig);
		report(rig, "off and on", since, wake + least(VBOARD_VDD_OFF_TIME) +
		       max(least(VBOARD_DARK_TO_VIDEO_OFF), least(VBOARD_EN_TO_PWM_OFF)));

		since = start();
		rig_on(rig);
		report(rig, "wake", since, wake);
	}
}

static void ours(struct kunit *test)
{
	measure(test, __func__);
}

static void stock(struct kunit *test)
{
	measure(test, __func__);
}

static void listed(struct kunit *test)
{
	measure(test, __func__);
}

static struct kunit_case bench_tests[] = {
	RIG_TEST(ours, ours),
	RIG_TEST(stock, stock),
	RIG_TEST(listed, listed),
	{ }
};

RIG_SUITE(auo_nb_bench, bench_tests);
