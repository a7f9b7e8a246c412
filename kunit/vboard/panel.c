// SPDX-License-Identifier: GPL-2.0-only
/*
 * The panel half of the virtual board. It records each edge at its connector,
 * raises HPD, serves the EDID, and holds what it sees against the datasheet.
 */

#include <linux/delay.h>
#include <linux/math64.h>
#include <linux/mutex.h>
#include <linux/seq_file.h>

#include <drm/drm_modes.h>

#include "vboard.h"

#define DDC_SEGMENT	0x30
#define DDC_EDID	0x50

const char *const vboard_rule_names[VBOARD_NUM_RULES] = {
	[VBOARD_HPD_TO_AUX]		= "HPD to AUX",
	[VBOARD_HPD_TO_VIDEO]		= "HPD to video",
	[VBOARD_VDD_TO_VIDEO]		= "VDD to video",
	[VBOARD_VLED_TO_PWM]		= "VLED to PWM",
	[VBOARD_PWM_TO_EN]		= "PWM to enable",
	[VBOARD_VIDEO_TO_LIGHT]		= "video to light",
	[VBOARD_EN_TO_PWM_OFF]		= "enable off to PWM off",
	[VBOARD_PWM_TO_VLED_OFF]	= "PWM off to VLED off",
	[VBOARD_DARK_TO_VIDEO_OFF]	= "dark to video off",
	[VBOARD_VIDEO_TO_VDD_OFF]	= "video off to VDD off",
	[VBOARD_VDD_OFF_TIME]		= "VDD off time",
	[VBOARD_PWM_DUTY]		= "PWM duty",
	[VBOARD_PWM_RATE]		= "PWM frequency",
	[VBOARD_VDD_VOLTAGE]		= "VDD absolute maximum",
	[VBOARD_VIDEO_UNPOWERED]	= "no video without VDD",
	[VBOARD_PWM_UNPOWERED]		= "no PWM without VDD",
	[VBOARD_EN_UNPOWERED]		= "no enable without VDD",
	[VBOARD_VIDEO_TIMING]		= "video is an EDID timing",
};
EXPORT_SYMBOL_GPL(vboard_rule_names);

static const char *const pin_names[VBOARD_NUM_PINS] = {
	"VDD", "HPD", "AUX", "VIDEO", "VLED", "PWM", "LED_EN", "LIGHT",
};

/* An edge of a pin, or the span of time that a rule was judged on. */
struct event {
	ktime_t at, until;
	const char *name;
	u32 value;
};

static DEFINE_MUTEX(lock);
static struct event events[4096];
static unsigned int num_events;
static unsigned int ddc_segment, ddc_offset;
/* Whether these have been seen since VDD rose. */
static bool had_aux, had_video;

static bool is_high(enum vboard_pin pin)
{
	return vboard.pin[pin].high;
}

static void record(ktime_t at, ktime_t until, const char *name, u32 value)
{
	if (num_events < ARRAY_SIZE(events))
		events[num_events++] = (struct event){ at, until, name, value };
}

static void require(enum vboard_rule rule, bool kept)
{
	if (!vboard.sheet->limit[rule].applies)
		return;

	vboard.verdict[rule].checked++;
	if (!kept && !vboard.verdict[rule].broken++)
		pr_info("vboard: broken: %s\n", vboard_rule_names[rule]);
}

static void judge(enum vboard_rule rule, s64 value)
{
	const struct vboard_limit *limit = &vboard.sheet->limit[rule];
	struct vboard_verdict *verdict = &vboard.verdict[rule];

	verdict->least = min(verdict->least, value);
	verdict->most = max(verdict->most, value);
	require(rule, value >= limit->min && (!limit->max || value <= limit->max));
}

/* Judge the time since @pin went @high, which it must still be. */
static void judge_since(enum vboard_rule rule, enum vboard_pin pin, bool high, ktime_t now)
{
	const struct vboard_pin_state *state = &vboard.pin[pin];
	ktime_t since = high ? state->rose_at : state->fell_at;

	if (!vboard.sheet->limit[rule].applies)
		return;

	if (state->high != high) {
		require(rule, false);
		return;
	}

	/* With no edge to measure from, the time since the kernel started has to be enough. */
	if (!since) {
		require(rule, now >= vboard.sheet->limit[rule].min);
		return;
	}

	judge(rule, now - since);
	record(since, now, vboard_rule_names[rule], rule);
}

/* Break the maximum of @rule if more than that has gone by, and nothing came. */
static void judge_overdue(enum vboard_rule rule, ktime_t since, ktime_t now)
{
	s64 max = vboard.sheet->limit[rule].max;

	if (max && now - since > max)
		judge(rule, now - since);
}

static void set_pin(enum vboard_pin pin, bool high, ktime_t at)
{
	struct vboard_pin_state *state = &vboard.pin[pin];

	state->high = high;
	if (high) {
		state->rises++;
		state->rose_at = at;
	} else {
		state->falls++;
		state->fell_at = at;
	}

	if (pin != VBOARD_PWM)
		record(at, 0, pin_names[pin], high);
}

/* HPD needs no timer: it is brought up to date whenever anyone looks. */
static ktime_t catch_up(void)
{
	const struct vboard_pin_state *vdd = &vboard.pin[VBOARD_VDD];
	ktime_t due = ktime_add_us(vdd->rose_at, vboard.hpd_us);
	ktime_t now = ktime_get_boottime();

	if (!vboard.sheet->lvds && vdd->high && vdd->rises > vboard.hpd_dead_cycles &&
	    !is_high(VBOARD_HPD) && now >= due)
		set_pin(VBOARD_HPD, true, due);

	return now;
}

static void vdd_moved(bool high, ktime_t now)
{
	if (high) {
		judge_since(VBOARD_VDD_OFF_TIME, VBOARD_VDD, false, now);
		if (vboard.vdd_mv)
			judge(VBOARD_VDD_VOLTAGE, vboard.vdd_mv);
		had_aux = false;
		had_video = false;
		return;
	}

	require(VBOARD_VIDEO_UNPOWERED, !is_high(VBOARD_VIDEO));
	require(VBOARD_PWM_UNPOWERED, !is_high(VBOARD_PWM));
	require(VBOARD_EN_UNPOWERED, !is_high(VBOARD_LED_EN));

	if (!had_video)
		require(VBOARD_VDD_TO_VIDEO, false);
	else if (!is_high(VBOARD_VIDEO))
		judge_since(VBOARD_VIDEO_TO_VDD_OFF, VBOARD_VIDEO, false, now);

	if (is_high(VBOARD_HPD))
		set_pin(VBOARD_HPD, false, now);
}

static void video_moved(bool high, ktime_t now)
{
	if (!high) {
		if (is_high(VBOARD_LIGHT) ||
		    vboard.pin[VBOARD_LIGHT].fell_at > vboard.pin[VBOARD_VIDEO].rose_at)
			judge_since(VBOARD_DARK_TO_VIDEO_OFF, VBOARD_LIGHT, false, now);
		return;
	}

	require(VBOARD_VIDEO_UNPOWERED, is_high(VBOARD_VDD));
	if (!is_high(VBOARD_VDD))
		return;

	judge_since(VBOARD_HPD_TO_VIDEO, VBOARD_HPD, true, now);
	if (had_video)
		judge_overdue(VBOARD_VIDEO_TO_VDD_OFF, vboard.pin[VBOARD_VIDEO].fell_at, now);
	else
		judge_since(VBOARD_VDD_TO_VIDEO, VBOARD_VDD, true, now);
	had_video = true;
}

static void pwm_moved(bool high, ktime_t now)
{
	if (high) {
		require(VBOARD_PWM_UNPOWERED, is_high(VBOARD_VDD));
		judge_since(VBOARD_VLED_TO_PWM, VBOARD_VLED, true, now);
	} else if (!vboard.led_en_tied) {
		judge_since(VBOARD_EN_TO_PWM_OFF, VBOARD_LED_EN, false, now);
	}
}

/* Each *_moved() sees the pins as they were just before the edge. */
static void move(enum vboard_pin pin, bool high, ktime_t now)
{
	bool light;

	if (is_high(pin) == high)
		return;

	if (pin == VBOARD_VDD) {
		vdd_moved(high, now);
	} else if (pin == VBOARD_VIDEO) {
		video_moved(high, now);
	} else if (pin == VBOARD_PWM) {
		pwm_moved(high, now);
	} else if (pin == VBOARD_VLED && !high) {
		judge_since(VBOARD_PWM_TO_VLED_OFF, VBOARD_PWM, false, now);
	} else if (pin == VBOARD_LED_EN && high) {
		require(VBOARD_EN_UNPOWERED, is_high(VBOARD_VDD));
		judge_since(VBOARD_PWM_TO_EN, VBOARD_PWM, true, now);
	} else if (pin == VBOARD_AUX && high && (!had_aux || !is_high(VBOARD_HPD))) {
		judge_since(VBOARD_HPD_TO_AUX, VBOARD_HPD, true, now);
		had_aux = true;
	}

	set_pin(pin, high, now);
	vboard.moves++;

	light = is_high(VBOARD_VLED) && is_high(VBOARD_PWM) &&
		(vboard.led_en_tied || is_high(VBOARD_LED_EN));
	if (light == is_high(VBOARD_LIGHT))
		return;

	if (light)
		judge_since(VBOARD_VIDEO_TO_LIGHT, VBOARD_VIDEO, true, now);
	set_pin(VBOARD_LIGHT, light, now);
}

void vboard_drive(enum vboard_pin pin, bool high)
{
	guard(mutex)(&lock);
	move(pin, high, catch_up());
}
EXPORT_SYMBOL_GPL(vboard_drive);

void vboard_drive_pwm(u32 duty_ns, u32 period_ns)
{
	u32 ppm = duty_ns ? div_u64(duty_ns * 1000000ULL, period_ns) : 0;
	ktime_t now;

	guard(mutex)(&lock);
	now = catch_up();

	if (duty_ns != vboard.duty_ns || (duty_ns && period_ns != vboard.period_ns)) {
		record(now, 0, pin_names[VBOARD_PWM], ppm);
		vboard.moves++;
	}
	vboard.duty_ns = duty_ns;
	vboard.period_ns = period_ns;

	if (duty_ns) {
		judge(VBOARD_PWM_DUTY, ppm);
		judge(VBOARD_PWM_RATE, div_u64(1000ULL * NSEC_PER_SEC, period_ns));
	}
	move(VBOARD_PWM, duty_ns, now);
}
EXPORT_SYMBOL_GPL(vboard_drive_pwm);

/* Whether clock and totals are those of a detailed timing of the datasheet. */
static bool timing_is_known(const struct drm_display_mode *mode)
{
	const u8 *d;

	for (d = &vboard.sheet->edid[54]; d < &vboard.sheet->edid[126]; d += 18) {
		int htotal = d[2] + d[3] + ((d[4] >> 4) + (d[4] & 15)) * 256;
		int vtotal = d[5] + d[6] + ((d[7] >> 4) + (d[7] & 15)) * 256;

		if (mode->clock == (d[0] + d[1] * 256) * 10 &&
		    mode->htotal == htotal && mode->vtotal == vtotal)
			return true;
	}

	return false;
}

/* Start video, or with NULL stop it. */
void vboard_drive_video(const struct drm_display_mode *mode)
{
	guard(mutex)(&lock);

	/* With another panel's EDID this is that panel, and its timings rule. */
	if (mode && (vboard.edid == vboard.sheet->edid || !vboard.edid_size))
		require(VBOARD_VIDEO_TIMING, timing_is_known(mode));
	move(VBOARD_VIDEO, mode, catch_up());
}
EXPORT_SYMBOL_GPL(vboard_drive_video);

bool vboard_hpd(void)
{
	guard(mutex)(&lock);
	catch_up();

	return is_high(VBOARD_HPD);
}
EXPORT_SYMBOL_GPL(vboard_hpd);

static int ddc_answer(bool read, u8 *buf, size_t len, unsigned int address)
{
	bool awake = vboard.sheet->lvds ? !vboard.edid_needs_vdd || is_high(VBOARD_VDD) :
					  is_high(VBOARD_HPD);
	size_t at = ddc_segment * 256 + ddc_offset;

	if (!awake || !vboard.edid_size || (address != DDC_EDID && address != DDC_SEGMENT))
		return -ENXIO;

	if (read) {
		if (at + len > vboard.edid_size)
			return -EIO;
		memcpy(buf, vboard.edid + at, len);
		ddc_offset += len;
		if (len && ddc_offset % VBOARD_EDID_SIZE == 0)
			ddc_segment = 0;
	} else if (len) {
		*(address == DDC_SEGMENT ? &ddc_segment : &ddc_offset) = buf[0];
	}

	return 0;
}

/* Part of an I2C message, however it got here: the address if @len is 0, else data. */
int vboard_ddc(bool read, u8 *buf, size_t len, unsigned int address)
{
	unsigned long us = (len ?: 1) * VBOARD_I2C_BYTE_US;
	int ret;

	vboard_drive(VBOARD_AUX, true);
	ret = ddc_answer(read, buf, len, address);
	usleep_range(us, us + 1);
	vboard_drive(VBOARD_AUX, false);

	return ret;
}
EXPORT_SYMBOL_GPL(vboard_ddc);

/* The rules broken so far, as bits, counting the maximums that have run out. */
unsigned long vboard_broken(void)
{
	unsigned long broken = 0;
	ktime_t now;
	int rule;

	guard(mutex)(&lock);
	now = catch_up();

	if (is_high(VBOARD_VDD) && !had_video)
		judge_overdue(VBOARD_VDD_TO_VIDEO, vboard.pin[VBOARD_VDD].rose_at, now);
	else if (is_high(VBOARD_VDD) && !is_high(VBOARD_VIDEO))
		judge_overdue(VBOARD_VIDEO_TO_VDD_OFF, vboard.pin[VBOARD_VIDEO].fell_at, now);

	for (rule = 0; rule < VBOARD_NUM_RULES; rule++)
		if (vboard.verdict[rule].broken)
			broken |= BIT(rule);

	return broken;
}
EXPORT_SYMBOL_GPL(vboard_broken);

/* Everything counts as having been low since the kernel started. */
void vboard_panel_reset(void)
{
	int rule;

	for (rule = 0; rule < VBOARD_NUM_RULES; rule++) {
		vboard.verdict[rule].least = S64_MAX;
		vboard.verdict[rule].most = S64_MIN;
	}
	num_events = 0;
	ddc_segment = 0;
	had_aux = false;
	had_video = false;
}

/* As a bootloader leaves it: all up since before the kernel started. */
void vboard_panel_start_lit(void)
{
	int pin;

	for (pin = 0; pin < VBOARD_NUM_PINS; pin++)
		if (pin != VBOARD_AUX && (pin != VBOARD_HPD || !vboard.sheet->lvds))
			set_pin(pin, true, 0);
	had_video = true;
}

static const char *unit_of(enum vboard_rule rule)
{
	static const char *const levels[] = { "ppm", "mHz", "mV" };

	if (rule < VBOARD_PWM_DUTY)
		return "ns";

	return rule < VBOARD_VIDEO_UNPOWERED ? levels[rule - VBOARD_PWM_DUTY] : "-";
}

/* name, unit, minimum, maximum, inferred, times checked, times broken, least, most */
int vboard_rules_show(struct seq_file *s, void *unused)
{
	int rule;

	vboard_broken();

	for (rule = 0; rule < VBOARD_NUM_RULES; rule++) {
		const struct vboard_limit *limit = &vboard.sheet->limit[rule];
		const struct vboard_verdict *verdict = &vboard.verdict[rule];

		if (limit->applies)
			seq_printf(s, "%s,%s,%lld,%lld,%d,%u,%u,%lld,%lld\n",
				   vboard_rule_names[rule], unit_of(rule), limit->min, limit->max,
				   limit->inferred, verdict->checked, verdict->broken,
				   verdict->least, verdict->most);
	}

	return 0;
}

/* "edge,pin,time,level", where the PWM's level is its duty; or "span,rule,from,to" */
int vboard_trace_show(struct seq_file *s, void *unused)
{
	const struct event *e;

	guard(mutex)(&lock);
	catch_up();

	for (e = events; e < events + num_events; e++)
		seq_printf(s, "%s,%s,%lld,%lld\n", e->until ? "span" : "edge",
			   e->name, e->at, e->until ?: e->value);

	return 0;
}
