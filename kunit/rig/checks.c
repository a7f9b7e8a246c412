// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the pins and the kernel log showed.
 */

#include <linux/regulator/consumer.h>

#include "rig.h"

static bool rig_always_on(struct rig *rig, const char *child)
{
	struct device_node *np = rig_node(rig, child);
	bool on = np && of_property_read_bool(np, "regulator-always-on");

	of_node_put(np);

	return on;
}

void rig_expect_all_low(struct rig *rig)
{
	if (vboard.load_switch || !rig_always_on(rig, "regulator-vdd"))
		KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_VDD));
	if (!rig_always_on(rig, "regulator-vled"))
		KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_VLED));
	KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_PWM));
	KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_LED_EN));
}

/* Behind an open load switch, no pin shows this. */
bool rig_power_supply_is_on(struct rig *rig)
{
	struct regulator *supply = regulator_get(rig->panel, "power");
	bool on = regulator_is_enabled(supply);

	regulator_put(supply);

	return on;
}

void rig_expect_rules_kept(struct rig *rig)
{
	unsigned long broken = vboard_broken() & ~rig->tolerated;
	unsigned int rule;

	for_each_set_bit(rule, &broken, VBOARD_NUM_RULES)
		KUNIT_FAIL(rig->test, "broken: %s (seen %lld to %lld)", vboard_rule_names[rule],
			   vboard.verdict[rule].least, vboard.verdict[rule].most);
}

/* Start afresh after a stretch in which the rules could not be kept. */
void rig_clear_broken_rules(void)
{
	int rule;

	for (rule = 0; rule < VBOARD_NUM_RULES; rule++)
		vboard.verdict[rule].broken = 0;
}

void rig_clear_log(struct rig *rig)
{
	kmsg_dump_rewind(&rig->log);
	rig->log.cur_seq = rig->log.next_seq;
}

/* How many lines of the kernel log hold this text. */
int rig_logged(struct rig *rig, const char *fmt, ...)
{
	struct kmsg_dump_iter iter = rig->log;
	char text[128], line[256];
	va_list args;
	int count = 0;
	size_t len;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);

	while (kmsg_dump_get_line(&iter, false, line, sizeof(line) - 1, &len))
		count += !!strnstr(line, text, len);

	return count;
}

/* No pin has fallen since the board started, so a boot splash is still up. */
void rig_expect_no_pin_dropped(struct rig *rig)
{
	int pin;

	for (pin = 0; pin < VBOARD_NUM_PINS; pin++)
		if (pin != VBOARD_AUX)
			KUNIT_EXPECT_EQ_MSG(rig->test, vboard.pin[pin].falls, 0, "pin %d", pin);
}

/* The rule was checked against a measured figure, so its least and most mean something. */
void rig_expect_exercised(struct rig *rig, enum vboard_rule rule)
{
	KUNIT_EXPECT_LE_MSG(rig->test, vboard.verdict[rule].least, vboard.verdict[rule].most,
			    "not exercised: %s", vboard_rule_names[rule]);
}
