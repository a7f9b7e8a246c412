// SPDX-License-Identifier: GPL-2.0-only
/*
 * What talks to the panel on the virtual board: a DDC adapter, a DP AUX channel
 * and a KMS device that finds its panel through the graph and the panel bridge.
 */

#include <linux/i2c.h>
#include <linux/iopoll.h>
#include <linux/module.h>
#include <linux/of_graph.h>

#include <drm/display/drm_dp_aux_bus.h>
#include <drm/display/drm_dp_helper.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_modeset_helper_vtables.h>

#include "vboard.h"

static int vboard_ddc_xfer(struct i2c_adapter *adapter, struct i2c_msg *msgs, int num)
{
	struct i2c_msg *msg;
	int ret;

	for (msg = msgs; msg < msgs + num; msg++) {
		ret = vboard_ddc(false, NULL, 0, msg->addr) ?:
		      vboard_ddc(msg->flags & I2C_M_RD, msg->buf, msg->len, msg->addr);
		if (ret)
			return ret;
	}

	return num;
}

static u32 vboard_ddc_functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C;
}

static const struct i2c_algorithm vboard_ddc_algorithm = {
	.master_xfer = vboard_ddc_xfer,
	.functionality = vboard_ddc_functionality,
};

static int vboard_ddc_probe(struct platform_device *pdev)
{
	struct i2c_adapter *adapter;

	if (vboard_absent(VBOARD_PART_DDC))
		return -EPROBE_DEFER;

	adapter = devm_kzalloc(&pdev->dev, sizeof(*adapter), GFP_KERNEL);
	if (!adapter)
		return -ENOMEM;

	strscpy(adapter->name, "vboard-ddc", sizeof(adapter->name));
	adapter->owner = THIS_MODULE;
	adapter->algo = &vboard_ddc_algorithm;
	adapter->dev.parent = &pdev->dev;
	adapter->dev.of_node = pdev->dev.of_node;

	return devm_i2c_add_adapter(&pdev->dev, adapter);
}

struct platform_driver vboard_ddc_driver = {
	.driver.name = "vboard-ddc",
	.driver.of_match_table = VBOARD_MATCH("test,vboard-ddc"),
	.probe = vboard_ddc_probe,
};

static ssize_t vboard_aux_transfer(struct drm_dp_aux *aux, struct drm_dp_aux_msg *msg)
{
	bool stop = !msg->size && !(msg->request & DP_AUX_I2C_MOT);
	bool read = msg->request & DP_AUX_I2C_READ;

	/* The DPCD reads as zeros, and a stop condition takes no time. */
	if (msg->request & DP_AUX_NATIVE_WRITE || stop) {
		vboard_drive(VBOARD_AUX, true);
		vboard_drive(VBOARD_AUX, false);
		if (read && msg->size)
			memset(msg->buffer, 0, msg->size);
		msg->reply = DP_AUX_NATIVE_REPLY_ACK;
	} else if (vboard_ddc(read, msg->buffer, msg->size, msg->address)) {
		msg->reply = DP_AUX_I2C_REPLY_NACK;
	} else {
		msg->reply = DP_AUX_I2C_REPLY_ACK;
	}

	return vboard_ready() ? msg->size : -ETIMEDOUT;
}

static int vboard_aux_wait_hpd(struct drm_dp_aux *aux, unsigned long wait_us)
{
	bool high;

	return read_poll_timeout(vboard_hpd, high, high, 500, wait_us, false);
}

static int vboard_aux_probe(struct platform_device *pdev)
{
	struct drm_dp_aux *aux;
	int ret;

	aux = devm_kzalloc(&pdev->dev, sizeof(*aux), GFP_KERNEL);
	if (!aux)
		return -ENOMEM;

	aux->name = "vboard-aux";
	aux->dev = &pdev->dev;
	aux->transfer = vboard_aux_transfer;
	aux->wait_hpd_asserted = vboard_aux_wait_hpd;
	drm_dp_aux_init(aux);

	ret = devm_of_dp_aux_populate_bus(aux, NULL);

	return ret == -ENODEV ? 0 : ret;
}

/* The AUX channel is the panel's parent, so it is suspended after the panel. */
static int vboard_aux_suspend(struct device *dev)
{
	return vboard.source_sleeps_last ? drm_mode_config_helper_suspend(vboard.drm) : 0;
}

static int vboard_aux_resume(struct device *dev)
{
	return vboard.source_sleeps_last ? drm_mode_config_helper_resume(vboard.drm) : 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(vboard_aux_pm, vboard_aux_suspend, vboard_aux_resume);

struct platform_driver vboard_aux_driver = {
	.driver.name = "vboard-aux",
	.driver.of_match_table = VBOARD_MATCH("test,vboard-aux"),
	.driver.pm = pm_sleep_ptr(&vboard_aux_pm),
	.probe = vboard_aux_probe,
};

struct vboard_display {
	struct drm_device drm;
	struct drm_plane plane;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
};

static void vboard_encoder_enable(struct drm_encoder *encoder)
{
	struct vboard_display *display = container_of(encoder, struct vboard_display, encoder);

	/* An eDP link does not train against a panel that is off. LVDS has no way to tell. */
	if (vboard.sheet->lvds || vboard.pin[VBOARD_VDD].high)
		vboard_drive_video(&display->crtc.state->adjusted_mode);
}

static void vboard_encoder_disable(struct drm_encoder *encoder)
{
	vboard_drive_video(NULL);
}

static const struct drm_encoder_helper_funcs vboard_encoder_helpers = {
	.enable = vboard_encoder_enable,
	.disable = vboard_encoder_disable,
};

static const struct drm_encoder_funcs vboard_encoder_funcs = {
	.destroy = drm_encoder_cleanup,
};

/* Nobody looks at the pixels, but DRM calls this without asking. */
static void vboard_plane_update(struct drm_plane *plane, struct drm_atomic_commit *commit)
{
}

static const struct drm_plane_helper_funcs vboard_plane_helpers = {
	.atomic_update = vboard_plane_update,
};

static const struct drm_plane_funcs vboard_plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	.destroy = drm_plane_cleanup,
	.reset = drm_atomic_helper_plane_reset,
	.atomic_duplicate_state = drm_atomic_helper_plane_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_plane_destroy_state,
};

static const struct drm_crtc_helper_funcs vboard_crtc_helpers;

static const struct drm_crtc_funcs vboard_crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.destroy = drm_crtc_cleanup,
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};

static const struct drm_mode_config_funcs vboard_mode_config_funcs = {
	.fb_create = drm_gem_fb_create,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = drm_atomic_helper_commit,
};

DEFINE_DRM_GEM_FOPS(vboard_fops);

static const struct drm_driver vboard_drm_driver = {
	.driver_features = DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM,
	.name = "vboard",
	.desc = "Virtual board",
	.fops = &vboard_fops,
	DRM_GEM_SHMEM_DRIVER_OPS,
};

static int vboard_display_init(struct vboard_display *display, struct drm_bridge *bridge)
{
	static const u32 formats[] = { DRM_FORMAT_XRGB8888 };
	struct drm_device *drm = &display->drm;
	int ret;

	ret = drmm_mode_config_init(drm);
	if (ret)
		return ret;

	drm->mode_config.max_width = 16384;
	drm->mode_config.max_height = 16384;
	drm->mode_config.funcs = &vboard_mode_config_funcs;

	ret = drm_universal_plane_init(drm, &display->plane, 0, &vboard_plane_funcs, formats,
				       ARRAY_SIZE(formats), NULL, DRM_PLANE_TYPE_PRIMARY, NULL) ?:
	      drm_crtc_init_with_planes(drm, &display->crtc, &display->plane, NULL,
					&vboard_crtc_funcs, NULL) ?:
	      drm_encoder_init(drm, &display->encoder, &vboard_encoder_funcs,
			       DRM_MODE_ENCODER_NONE, NULL) ?:
	      drm_mode_crtc_set_gamma_size(&display->crtc, 256);
	if (ret)
		return ret;

	drm_crtc_enable_color_mgmt(&display->crtc, 0, false, 256);
	drm_plane_helper_add(&display->plane, &vboard_plane_helpers);
	drm_crtc_helper_add(&display->crtc, &vboard_crtc_helpers);
	drm_encoder_helper_add(&display->encoder, &vboard_encoder_helpers);
	display->encoder.possible_crtcs = drm_crtc_mask(&display->crtc);

	ret = drm_bridge_attach(&display->encoder, bridge, NULL, 0);
	if (ret)
		return ret;

	drm_mode_config_reset(drm);

	return drm_dev_register(drm, 0);
}

/* Be unbound before the panel is: DRM would go on calling a panel that has gone. */
static int vboard_display_follow(struct device *dev)
{
	struct device_node *remote = of_graph_get_remote_node(dev->of_node, 0, 0);
	struct device *next = vboard_find_device(remote);
	struct device_link *link;

	link = next ? device_link_add(dev, next, DL_FLAG_AUTOREMOVE_CONSUMER) : NULL;
	put_device(next);
	of_node_put(remote);

	return link ? 0 : -ENODEV;
}

static int vboard_display_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct vboard_display *display;
	struct drm_bridge *bridge;
	int ret;

	if (vboard_absent(VBOARD_PART_DISPLAY))
		return -ENODEV;

	bridge = devm_drm_of_get_bridge(dev, dev->of_node, 0, 0);
	if (IS_ERR(bridge))
		return PTR_ERR(bridge);

	ret = vboard_display_follow(dev);
	if (ret)
		return ret;

	display = devm_drm_dev_alloc(dev, &vboard_drm_driver, struct vboard_display, drm);
	if (IS_ERR(display))
		return PTR_ERR(display);

	ret = vboard_display_init(display, bridge);
	if (ret)
		return ret;

	vboard.drm = &display->drm;

	return 0;
}

static void vboard_display_shutdown(struct platform_device *pdev)
{
	drm_atomic_helper_shutdown(vboard.drm);
}

static void vboard_display_remove(struct platform_device *pdev)
{
	drm_dev_unregister(vboard.drm);
	drm_atomic_helper_shutdown(vboard.drm);
	vboard.drm = NULL;
}

static int vboard_display_suspend(struct device *dev)
{
	return vboard.source_sleeps_last ? 0 : drm_mode_config_helper_suspend(vboard.drm);
}

static int vboard_display_resume(struct device *dev)
{
	return vboard.source_sleeps_last ? 0 : drm_mode_config_helper_resume(vboard.drm);
}

static DEFINE_SIMPLE_DEV_PM_OPS(vboard_display_pm, vboard_display_suspend, vboard_display_resume);

struct platform_driver vboard_display_driver = {
	.driver.name = "vboard-display",
	.driver.of_match_table = VBOARD_MATCH("test,vboard-display"),
	.driver.pm = pm_sleep_ptr(&vboard_display_pm),
	.probe = vboard_display_probe,
	.remove = vboard_display_remove,
	.shutdown = vboard_display_shutdown,
};
