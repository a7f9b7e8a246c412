// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gives the virtual board's KMS device the kernel's fbdev emulation, and with
 * it a console. Load it once that device is bound, and unload it only after the
 * device has gone.
 */

#include <linux/module.h>

#include <drm/drm_drv.h>

#include "../vboard/vboard.h"

#if __has_include("drm/clients/drm_client_setup.h")
#include <drm/clients/drm_client_setup.h>
#include <drm/drm_fbdev_shmem.h>

/* Here the DRM driver must provide the buffer, and the board's does not. */
static void start_fbdev(struct drm_device *drm)
{
	static struct drm_driver with_fbdev;

	with_fbdev = *drm->driver;
	with_fbdev.fbdev_probe = drm_fbdev_shmem_driver_fbdev_probe;
	drm->driver = &with_fbdev;
	drm_client_setup(drm, NULL);
}
#elif __has_include("drm/drm_fbdev_shmem.h")
#include <drm/drm_fbdev_shmem.h>

#define start_fbdev(drm) drm_fbdev_shmem_setup(drm, 32)
#else
#include <drm/drm_fb_helper.h>

#define start_fbdev(drm) drm_fbdev_generic_setup(drm, 32)
#endif

static int __init vboard_fbdev_init(void)
{
	if (!vboard.drm) {
		pr_err("vboard-fbdev: the board's display controller is not bound\n");
		return -ENODEV;
	}

	start_fbdev(vboard.drm);

	return 0;
}
module_init(vboard_fbdev_init);

/* DRM takes the console down with the device. */
static void __exit vboard_fbdev_exit(void)
{
}
module_exit(vboard_fbdev_exit);

MODULE_DESCRIPTION("A framebuffer console for the virtual board");
MODULE_LICENSE("GPL");
