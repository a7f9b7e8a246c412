// SPDX-License-Identifier: GPL-2.0-only
/*
 * What all the simulated chips have: an input for pixels, and one pin, a GPIO of
 * the chip's node, that holds them in reset while it is low. With
 * "test,hpd-not-wired" the panel's HPD does not reach the chip's own HPD input.
 */

#include <linux/debugfs.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/property.h>

#include <drm/drm_bridge.h>

#include "../vboard/display.h"
#include "chip.h"

/* About what DisplayPort's two phases of training take, with their AUX transactions. */
#define TRAINING_US	1000

DEFINE_MUTEX(chip_lock); /* protects the chip's registers and all below */

static bool link_fails;
module_param(link_fails, bool, 0644);
MODULE_PARM_DESC(link_fails, "Link training fails; the panel then needs a power cycle");

static struct chip {
	const struct chip_type *type;
	struct drm_bridge *bridge;
	bool running;
	bool hpd_wired;
	bool splash;		/* the bootloader's video is still going out */
	bool has_pixels;
	struct drm_display_mode mode;
	u32 bus_format, bus_flags;
	ktime_t trained_at;
	unsigned int failed_power_up;	/* the last one in which training failed */
} chip;

bool chip_is_running(void)
{
	return chip.running;
}

bool chip_has_hpd(void)
{
	return chip.hpd_wired && vboard_hpd();
}

bool chip_has_pixels(void)
{
	return chip.has_pixels;
}

/* Pass the pixels on to the panel, if there are any. */
void chip_send_video(bool on, unsigned int bpp)
{
	const struct drm_display_mode *mode;

	on &= chip.running;
	chip.splash &= on;
	if (chip.splash)
		return;

	mode = on && chip.has_pixels ? &chip.mode : NULL;
	if (vboard.sheet->lvds)
		vboard_drive_video(mode);
	else
		vboard_link_stream(mode, bpp);
}

/* What the panel hears of a link that is being trained. */
static struct vboard_link_config as_heard(struct vboard_link_config config)
{
	unsigned int power_up = vboard.pin[VBOARD_VDD].rises;

	if (link_fails)
		chip.failed_power_up = power_up;

	return chip.failed_power_up == power_up ? VBOARD_LINK_OFF : config;
}

void chip_transmit(struct vboard_link_config config, unsigned int pattern)
{
	vboard_link_transmit(pattern ? as_heard(config) : config, pattern);
}

/* Start a chip's engine for link training, and tell how that will end. */
bool chip_train(struct vboard_link_config config)
{
	chip.trained_at = ktime_add_us(ktime_get(), TRAINING_US);

	return vboard_link_train(as_heard(config));
}

bool chip_is_training(void)
{
	return ktime_before(ktime_get(), chip.trained_at);
}

/* What the bridge asks of the CRTC. Without an atomic state it leaves that to the connector. */
static void note_bus_format(void)
{
	struct drm_bridge_state *state;

	if (!chip.bridge || !chip.bridge->funcs->atomic_duplicate_state)
		return;

	state = drm_priv_to_bridge_state(chip.bridge->base.state);
	chip.bus_format = state->input_bus_cfg.format;
	chip.bus_flags = state->input_bus_cfg.flags;
}

static void chip_take_pixels(const struct drm_display_mode *mode)
{
	guard(mutex)(&chip_lock);

	chip.splash = false;
	chip.has_pixels = mode;
	if (mode) {
		drm_mode_copy(&chip.mode, mode);
		note_bus_format();
	}
	chip.type->update();
}

void chip_start_with_crtc(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	chip_take_pixels(&crtc->state->adjusted_mode);
}

void chip_stop_with_crtc(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	chip_take_pixels(NULL);
}

static int chip_attach(struct drm_encoder *encoder, struct drm_bridge *bridge)
{
	chip.bridge = bridge;

	return chip.type->attach ? chip.type->attach(encoder, bridge) :
				   drm_bridge_attach(encoder, bridge, NULL, 0);
}

static struct vboard_next_chip chip_input = {
	.attach = chip_attach,
	.take_pixels = chip_take_pixels,
};

static int chip_pin_get_direction(struct gpio_chip *gc, unsigned int line)
{
	return GPIO_LINE_DIRECTION_OUT;
}

static int chip_pin_output(struct gpio_chip *gc, unsigned int line, int high)
{
	guard(mutex)(&chip_lock);

	chip.running = high;
	if (!high && chip.type->reset) {
		chip.type->reset();
		vboard_link_transmit(VBOARD_LINK_OFF, 0);
	}
	chip.type->update();

	return 0;
}

static GPIO_SET_RESULT chip_pin_set(struct gpio_chip *gc, unsigned int line, int high)
{
	return (GPIO_SET_RESULT)chip_pin_output(gc, line, high);
}

static int chip_add_pin(struct device *dev)
{
	struct gpio_chip *gc;

	gc = devm_kzalloc(dev, sizeof(*gc), GFP_KERNEL);
	if (!gc)
		return -ENOMEM;

	gc->label = "vboard-chip";
	gc->parent = dev;
	gc->base = -1;
	gc->ngpio = 1;
	gc->can_sleep = true;
	gc->get_direction = chip_pin_get_direction;
	gc->direction_output = chip_pin_output;
	gc->set = chip_pin_set;

	return devm_gpiochip_add_data(dev, gc, NULL);
}

static int chip_state_show(struct seq_file *s, void *unused)
{
	guard(mutex)(&chip_lock);

	seq_printf(s, "chip: %s\n", chip.running ? "running" : "off");
	if (!vboard_link_has_picture())
		seq_puts(s, "picture: none\n");
	else if (chip.splash)
		seq_puts(s, "picture: splash\n");
	else
		seq_printf(s, "picture: %dx%d at %d Hz\n", chip.mode.hdisplay, chip.mode.vdisplay,
			   drm_mode_vrefresh(&chip.mode));
	seq_printf(s, "bus format: %#x\nbus flags: %#x\n", chip.bus_format, chip.bus_flags);
	seq_printf(s, "VDD: %s\n", vboard.pin[VBOARD_VDD].high ? "on" : "off");
	seq_printf(s, "VDD in the last sleep: %s\n",
		   vboard.high_asleep & BIT(VBOARD_VDD) ? "on" : "off");
	seq_printf(s, "power-ups: %u\n", vboard.pin[VBOARD_VDD].rises);
	seq_printf(s, "light: %s\n", vboard.pin[VBOARD_LIGHT].high ? "on" : "off");
	seq_printf(s, "PWM: %u of %u ns\n", vboard.duty_ns, vboard.period_ns);

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(chip_state);

static void chip_unplug(void *file)
{
	debugfs_remove(file);
	vboard_next_chip = NULL;
}

static int chip_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	const struct chip_type *type = device_get_match_data(dev);
	int ret;

	ret = type->probe ? type->probe(dev) : 0;
	if (ret)
		return ret;

	scoped_guard(mutex, &chip_lock) {
		chip = (struct chip){
			.type = type,
			.running = true,
			.hpd_wired = !device_property_read_bool(dev, "test,hpd-not-wired"),
			.failed_power_up = UINT_MAX,
			.splash = vboard.pin[VBOARD_VIDEO].high,
		};
		if (type->reset)
			type->reset();
		if (type->start_lit && chip.splash)
			type->start_lit();
		type->update();
	}

	chip_input.has_encoder = type->has_encoder;
	vboard_next_chip = &chip_input;
	ret = devm_add_action_or_reset(dev, chip_unplug,
				       debugfs_create_file("vboard-source", 0444, NULL, NULL,
							   &chip_state_fops)) ?:
	      chip_add_pin(dev);
	if (ret)
		return ret;

	return type->address ? chip_add_i2c_bus(dev, type) : devm_of_platform_populate(dev);
}

static const struct of_device_id chip_of_match[] = {
	{ .compatible = "test,vboard-anx6345", .data = &anx6345_chip },
	{ .compatible = "test,vboard-late-lvds-encoder", .data = &late_lvds_encoder_chip },
	{ .compatible = "test,vboard-lvds-encoder", .data = &lvds_encoder_chip },
	{ .compatible = "test,vboard-mt8195", .data = &mt8195_chip },
	{ .compatible = "test,vboard-rk3399", .data = &rk3399_chip },
	{ .compatible = "test,vboard-sn65dsi83", .data = &sn65dsi83_chip },
	{ .compatible = "test,vboard-sn65dsi86", .data = &sn65dsi86_chip },
	{ .compatible = "test,vboard-tc358767", .data = &tc358767_chip },
	{ }
};
MODULE_DEVICE_TABLE(of, chip_of_match);

static struct platform_driver chip_driver = {
	.driver.name = "vboard-chip",
	.driver.of_match_table = chip_of_match,
	.probe = chip_probe,
};
module_platform_driver(chip_driver);

MODULE_DESCRIPTION("Simulated display sources for the virtual board");
MODULE_LICENSE("GPL");
