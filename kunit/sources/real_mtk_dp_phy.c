// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's own phy-mtk-dp, unchanged. It uses the register map of mtk_dp.
 */

#include "phy/mediatek/phy-mtk-dp.c"
