// SPDX-License-Identifier: GPL-2.0-only
/*
 * The backlight as sysfs offers it.
 */

#include "rig.h"

struct backlight_device *rig_backlight(void)
{
	return backlight_device_get_by_type(BACKLIGHT_RAW);
}

/* What a write to brightness does. */
int rig_write_brightness(int level)
{
	return backlight_device_set_brightness(rig_backlight(), level);
}

/* What a write to bl_power does. */
int rig_write_bl_power(bool on)
{
	struct backlight_device *bd = rig_backlight();

	guard(mutex)(&bd->ops_lock);
	bd->props.power = on ? BACKLIGHT_POWER_ON : BACKLIGHT_POWER_OFF;

	return backlight_update_status(bd);
}

/* The same two, with time for the pins to follow. */
void rig_brightness(struct rig *rig, int level)
{
	KUNIT_EXPECT_EQ(rig->test, rig_write_brightness(level), 0);
	msleep(RIG_LIGHT_MS);
}

void rig_bl_power(struct rig *rig, bool on)
{
	KUNIT_EXPECT_EQ(rig->test, rig_write_bl_power(on), 0);
	msleep(RIG_LIGHT_MS);
}
