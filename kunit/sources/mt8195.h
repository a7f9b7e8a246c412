/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VBOARD_MT8195_H
#define VBOARD_MT8195_H

#include <linux/regmap.h>

struct regmap *vboard_mt8195_regmap(struct device *dev, void __iomem *unused,
				    const struct regmap_config *config);

#endif
