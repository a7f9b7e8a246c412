// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's own mtk_dp, unchanged. Its registers lead to mt8195.c, and its call
 * to the secure firmware, which mutes video a second time, does nothing.
 */

#include <linux/arm-smccc.h>
#include <linux/platform_device.h>

#include "mt8195.h"

#define devm_platform_ioremap_resource(...) NULL

#undef devm_regmap_init_mmio
#define devm_regmap_init_mmio vboard_mt8195_regmap

static void skip_firmware_call(u64 a0, u64 a1, u64 a2, u64 a3, u64 a4, u64 a5, u64 a6, u64 a7,
			       struct arm_smccc_res *result)
{
	*result = (struct arm_smccc_res){};
}

#undef arm_smccc_smc
#define arm_smccc_smc skip_firmware_call

#include "gpu/drm/mediatek/mtk_dp.c"
