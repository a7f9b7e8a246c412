// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's own mtk_dp, unchanged. Its registers lead to the model, and its call
 * to the secure firmware, which mutes video a second time, does nothing.
 */

#include <linux/arm-smccc.h>
#include <linux/platform_device.h>

#include "mt8195.h"

#define devm_platform_ioremap_resource(...) NULL

#undef devm_regmap_init_mmio
#define devm_regmap_init_mmio(dev, base, config) vboard_mt8195_regmap(dev, config)

#undef arm_smccc_smc
#define arm_smccc_smc(a0, a1, a2, a3, a4, a5, a6, a7, result) memset(result, 0, sizeof(*(result)))

#include "gpu/drm/mediatek/mtk_dp.c"
