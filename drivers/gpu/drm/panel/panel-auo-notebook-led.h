/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef PANEL_AUO_NOTEBOOK_LED_H
#define PANEL_AUO_NOTEBOOK_LED_H

#include <linux/device.h>
#include <linux/property.h>

struct auo_nb_led;
struct auo_nb_model;
struct auo_nb_range;
struct seq_file;

/* The inputs of the LED driver, in the order in which they go up. */
enum auo_nb_led_input {
	AUO_NB_LED_SUPPLY,
	AUO_NB_LED_PWM,
	AUO_NB_LED_ENABLE,
	AUO_NB_LED_NUM_INPUTS
};

/**
 * struct auo_nb_led_found - how the bootloader left the LED driver
 * @raised: the inputs that are up, or may be, as bits
 * @lit: all of them are known to be up
 */
struct auo_nb_led_found {
	unsigned long raised;
	bool lit;
};

typedef int (*auo_nb_set_level_fn)(void *data, int level);

#if IS_ENABLED(CONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT)

struct auo_nb_led *auo_nb_led_get(struct device *dev, const struct auo_nb_model *model);
int auo_nb_led_register(struct auo_nb_led *led, auo_nb_set_level_fn set_level, void *data);
struct auo_nb_led_found auo_nb_led_take_over(struct auo_nb_led *led);
bool auo_nb_led_has(struct auo_nb_led *led, enum auo_nb_led_input input);
int auo_nb_led_set(struct auo_nb_led *led, enum auo_nb_led_input input, bool on);
int auo_nb_led_dim(struct auo_nb_led *led, int level);
void auo_nb_led_set_range(struct auo_nb_led *led, const struct auo_nb_range *hz);
void auo_nb_led_sleep(struct auo_nb_led *led, bool asleep);
void auo_nb_led_show(struct auo_nb_led *led, struct seq_file *s);

#else

static inline struct auo_nb_led *auo_nb_led_get(struct device *dev,
						const struct auo_nb_model *model)
{
	if (!device_property_present(dev, "pwms"))
		return NULL;

	return ERR_PTR(dev_err_probe(dev, -EOPNOTSUPP,
				     "pwms needs CONFIG_DRM_PANEL_AUO_NOTEBOOK_BACKLIGHT\n"));
}

static inline int auo_nb_led_register(struct auo_nb_led *led, auo_nb_set_level_fn set_level,
				      void *data)
{
	return 0;
}

static inline struct auo_nb_led_found auo_nb_led_take_over(struct auo_nb_led *led)
{
	return (struct auo_nb_led_found){ };
}

static inline bool auo_nb_led_has(struct auo_nb_led *led, enum auo_nb_led_input input)
{
	return false;
}

static inline int auo_nb_led_set(struct auo_nb_led *led, enum auo_nb_led_input input, bool on)
{
	return 0;
}

static inline int auo_nb_led_dim(struct auo_nb_led *led, int level)
{
	return 0;
}

static inline void auo_nb_led_set_range(struct auo_nb_led *led, const struct auo_nb_range *hz) { }
static inline void auo_nb_led_sleep(struct auo_nb_led *led, bool asleep) { }
static inline void auo_nb_led_show(struct auo_nb_led *led, struct seq_file *s) { }

#endif

#endif
