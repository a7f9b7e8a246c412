// SPDX-License-Identifier: GPL-2.0-only
/*
 * The DP AUX channel of the virtual board's own eDP source.
 */

#include <linux/iopoll.h>

#include <drm/display/drm_dp_aux_bus.h>
#include <drm/display/drm_dp_helper.h>
#include <drm/drm_modeset_helper.h>

#include "link.h"
#include "vboard.h"

static ssize_t vboard_aux_transfer(struct drm_dp_aux *aux, struct drm_dp_aux_msg *msg)
{
	return vboard_link_aux(msg);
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
