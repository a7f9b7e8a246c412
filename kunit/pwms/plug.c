// SPDX-License-Identifier: GPL-2.0-only
/*
 * While this module is loaded, the board of a compiled overlay exists, with a
 * fresh panel. A test can so try many boards in one boot, which is slow to emulate.
 */

#include <linux/kernel_read_file.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/vmalloc.h>

#include "../vboard/vboard.h"

static char *dtbo = "";
module_param(dtbo, charp, 0444);
MODULE_PARM_DESC(dtbo, "The file of the overlay");

static int overlay;

static int __init vboard_plug_init(void)
{
	void *blob = NULL;
	ssize_t size;
	int ret;

	size = kernel_read_file_from_path(dtbo, 0, &blob, INT_MAX, NULL, READING_UNKNOWN);
	if (size < 0) {
		pr_err("vboard-plug: cannot read dtbo=%s: %zd\n", dtbo, size);
		return size;
	}

	vboard_reset(vboard.sheet);
	ret = of_overlay_fdt_apply(blob, size, &overlay, NULL);
	if (ret)
		of_overlay_remove(&overlay);
	vfree(blob);

	return ret;
}
module_init(vboard_plug_init);

static void __exit vboard_plug_exit(void)
{
	WARN_ON(of_overlay_remove(&overlay));
}
module_exit(vboard_plug_exit);

MODULE_DESCRIPTION("Plugs in a virtual board while the system runs");
MODULE_LICENSE("GPL");
