// SPDX-License-Identifier: GPL-2.0-only
/*
 * The guest's half of the benchmark. Loading it times whichever driver has the
 * panel of the board that was booted, and prints one line a measurement.
 */

#include <linux/delay.h>
#include <linux/iopoll.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/pm_runtime.h>

#include "../rig/rig.h"

/* Longer than any driver's off time or autosuspend. */
#define REST_S 4
/* Longer than this driver may hold VDD, and well inside the off time. */
#define PAUSE_MS 100

static bool bridge;
module_param(bridge, bool, 0444);
MODULE_PARM_DESC(bridge, "The panel is behind a bridge: time only a change of mode");

static int autosuspend_ms = -1;
module_param(autosuspend_ms, int, 0444);
MODULE_PARM_DESC(autosuspend_ms, "What a udev rule writes to the panel's autosuspend_delay_ms");

static bool stay_on;
module_param(stay_on, bool, 0444);
MODULE_PARM_DESC(stay_on, "A udev rule writes \"on\" to the panel's power/control");

static unsigned int hpd_ms[] = { 20, 60, 200 };
static unsigned int num_hpd_ms = ARRAY_SIZE(hpd_ms);
module_param_array(hpd_ms, uint, &num_hpd_ms, 0444);
MODULE_PARM_DESC(hpd_ms, "The times from VDD to HPD to try");

static struct device *panel, *display;
static unsigned int power_ups;

static s64 least(enum vboard_rule rule)
{
	return vboard.sheet->limit[rule].min;
}

static s64 ready_floor(void)
{
	s64 hpd = vboard.sheet->lvds ? 0 : vboard.hpd_us * NSEC_PER_USEC;

	return max(hpd, least(VBOARD_VDD_TO_VIDEO));
}

static s64 wake_floor(void)
{
	return ready_floor() + least(VBOARD_VIDEO_TO_LIGHT);
}

static s64 boot_floor(void)
{
	/* Two addresses, the offset and the block. */
	const s64 edid = (3 + VBOARD_EDID_SIZE) * VBOARD_I2C_BYTE_US * NSEC_PER_USEC;

	if (vboard.sheet->lvds && !of_find_property(panel->of_node, "ddc-i2c-bus", NULL))
		return wake_floor();

	return wake_floor() + edid;
}

static void apply_udev_rules(void)
{
	if (autosuspend_ms >= 0)
		pm_runtime_set_autosuspend_delay(panel, autosuspend_ms);
	if (stay_on)
		pm_runtime_forbid(panel);
}

/* Look at @pin every @step_us until it is @high. */
static int wait_for(enum vboard_pin pin, bool high, unsigned long step_us)
{
	bool level;

	return read_poll_timeout(READ_ONCE, level, level == high, step_us, REST_S * USEC_PER_SEC,
				 false, vboard.pin[pin].high);
}

static int light(int mode)
{
	return rig_commit(mode, true) ?: wait_for(VBOARD_LIGHT, true, 20 * USEC_PER_MSEC);
}

static int switch_off(void)
{
	return rig_commit(0, false);
}

static s64 lit_since(ktime_t since)
{
	return vboard.pin[VBOARD_LIGHT].rose_at - since;
}

/* A case ends with the panel off and at rest, so that time saved by staying on is paid for. */
static int come_to_rest(void)
{
	int ret;

	ssleep(1);
	ret = switch_off();
	ssleep(REST_S);

	return ret;
}

/* "@bench,HZ,HPD in ms,case,floor,time,times that VDD rose", and the rules broken. */
static void report(const char *name, s64 floor, s64 taken)
{
	unsigned long broken = vboard_broken();
	unsigned int rule, at = 0;
	char rules[400] = "";

	for_each_set_bit(rule, &broken, VBOARD_NUM_RULES)
		at += scnprintf(rules + at, sizeof(rules) - at, ",%s", vboard_rule_names[rule]);
	pr_info("@bench,%d,%u,%s,%lld,%lld,%u%s\n", HZ,
		vboard.sheet->lvds ? 0 : vboard.hpd_us / 1000, name, floor, taken,
		vboard.pin[VBOARD_VDD].rises - power_ups, rules);
}

static ktime_t start_case(void)
{
	int rule;

	for (rule = 0; rule < VBOARD_NUM_RULES; rule++)
		vboard.verdict[rule].broken = 0;
	power_ups = vboard.pin[VBOARD_VDD].rises;

	return ktime_get_boottime();
}

/* Start a case that begins with a steady picture. */
static int start_lit(void)
{
	int ret = light(0);

	ssleep(1);
	start_case();

	return ret;
}

static int first_light(void)
{
	if (!vboard.drm)
		return -ENODEV;

	apply_udev_rules();
	rig_probe_modes();

	return light(0) ?: come_to_rest();
}

/* The simulated panel counts VDD as cut when the kernel starts, as a reset may do. */
static int time_boot_at_once(void)
{
	/* An LVDS panel's EDID needs no VDD, and can be read during the off time. */
	s64 floor = vboard.sheet->lvds ? wake_floor() : boot_floor();
	int ret = first_light();

	if (!ret && !bridge)
		report("boot at once", least(VBOARD_VDD_OFF_TIME) + floor, lit_since(0));

	return ret;
}

static int time_boot(void)
{
	ktime_t since;
	s64 probe;
	int ret;

	pm_runtime_allow(panel);
	device_release_driver(panel);
	ssleep(REST_S);

	since = start_case();
	if (device_attach(panel) != 1 || device_attach(display) != 1)
		return -ENODEV;
	probe = ktime_get_boottime() - since;

	ret = first_light();
	if (ret)
		return ret;

	report("boot", boot_floor(), lit_since(since));
	report("probe", 0, probe);

	return 0;
}

static int time_wake(void)
{
	ktime_t since = start_case();
	s64 blocked;
	int ret;

	ret = rig_commit(0, true);
	blocked = ktime_get_boottime() - since;
	ret = ret ?: wait_for(VBOARD_LIGHT, true, 20 * USEC_PER_MSEC) ?: come_to_rest();
	if (ret)
		return ret;

	report("modeset blocks", ready_floor(), blocked);
	report("wake", wake_floor(), lit_since(since));

	return 0;
}

/* A panel with one mode is switched off and on, which makes the same four calls. */
static int time_change_of_mode(void)
{
	s64 dark;
	int ret;

	ret = start_lit() ?: (vboard.sheet->refresh[1] ? light(1) : switch_off() ?: light(0));
	dark = lit_since(vboard.pin[VBOARD_LIGHT].fell_at);
	ret = ret ?: come_to_rest();
	if (!ret)
		report("change of mode",
		       least(VBOARD_DARK_TO_VIDEO_OFF) + least(VBOARD_VIDEO_TO_LIGHT), dark);

	return ret;
}

static int time_worst_moment(void)
{
	ktime_t since;
	s64 held;
	int ret;

	ret = start_lit() ?: switch_off() ?: wait_for(VBOARD_VDD, false, USEC_PER_MSEC);
	since = vboard.pin[VBOARD_VDD].fell_at;
	held = since - vboard.pin[VBOARD_VIDEO].fell_at;
	ret = ret ?: light(0) ?: come_to_rest();
	if (ret)
		return ret;

	report("worst moment", least(VBOARD_VDD_OFF_TIME) + wake_floor(), lit_since(since));
	report("VDD held", least(VBOARD_VIDEO_TO_VDD_OFF), held);

	return 0;
}

/* The price of holding VDD. The floor is that of a driver which cuts VDD as soon as it may. */
static int time_pause(void)
{
	s64 owed = least(VBOARD_VIDEO_TO_VDD_OFF) + least(VBOARD_VDD_OFF_TIME);
	ktime_t since;
	s64 left_us;
	int ret;

	ret = start_lit() ?: switch_off();
	if (ret)
		return ret;

	since = ktime_add_ms(vboard.pin[VBOARD_VIDEO].fell_at, PAUSE_MS);
	left_us = ktime_us_delta(since, ktime_get_boottime());
	if (left_us > 0)
		usleep_range(left_us, left_us + 1);

	ret = light(0) ?: come_to_rest();
	if (!ret)
		report("pause", owed - PAUSE_MS * NSEC_PER_MSEC + wake_floor(), lit_since(since));

	return ret;
}

static int time_all(void)
{
	int i, ret;

	ret = time_boot_at_once();
	if (bridge)
		return ret ?: time_change_of_mode();

	for (i = 0; !ret && i < (vboard.sheet->lvds ? 1 : num_hpd_ms); i++) {
		vboard.hpd_us = hpd_ms[i] * USEC_PER_MSEC;
		ret = time_boot() ?: time_wake() ?: time_change_of_mode();
		if (!ret && !stay_on)
			ret = time_worst_moment() ?: time_pause();
	}

	return ret;
}

static struct device *find_device(const char *name)
{
	struct device_node *np = of_find_node_by_name(NULL, name);
	struct device *dev = np ? vboard_find_device(np) : NULL;

	of_node_put(np);

	return dev;
}

static int __init bench_init(void)
{
	int i, ret = -ENODEV;

	/* A regulator probes asynchronously, and then wakes the probes that waited for it. */
	for (i = 0; i < 3; i++)
		wait_for_device_probe();

	panel = find_device("panel");
	display = find_device("display");
	if (bridge || (panel && display))
		ret = time_all();
	put_device(panel);
	put_device(display);

	return ret;
}
module_init(bench_init);

MODULE_DESCRIPTION("Time a panel driver on the virtual board");
MODULE_LICENSE("GPL");
