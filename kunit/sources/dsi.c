// SPDX-License-Identifier: GPL-2.0-only
/*
 * The MIPI DSI host that a DSI bridge's driver needs. It takes any device.
 */

#include <linux/of.h>

#include <drm/drm_mipi_dsi.h>

#include "chip.h"

static int dsi_host_accept(struct mipi_dsi_host *host, struct mipi_dsi_device *device)
{
	return 0;
}

static const struct mipi_dsi_host_ops dsi_host_ops = {
	.attach = dsi_host_accept,
	.detach = dsi_host_accept,
};

static struct mipi_dsi_host dsi_host = { .ops = &dsi_host_ops };

static void dsi_host_remove(void *unused)
{
	mipi_dsi_host_unregister(&dsi_host);
	put_device(dsi_host.dev);
}

/* The driver looks for its host on the node that feeds it, before that node has probed. */
int chip_add_dsi_host(struct device *dev)
{
	struct device_node *np = of_parse_phandle(dev->of_node, "test,dsi-host", 0);
	int ret;

	if (!np)
		return dev_err_probe(dev, -EINVAL, "test,dsi-host is missing\n");

	dsi_host.dev = vboard_find_device(np);
	of_node_put(np);
	if (!dsi_host.dev)
		return -EPROBE_DEFER;

	ret = mipi_dsi_host_register(&dsi_host);
	if (ret) {
		put_device(dsi_host.dev);
		return ret;
	}

	return devm_add_action_or_reset(dev, dsi_host_remove, NULL);
}
