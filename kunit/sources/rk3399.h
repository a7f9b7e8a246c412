/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VBOARD_RK3399_H
#define VBOARD_RK3399_H

#include <linux/types.h>

void __iomem *vboard_rk3399_map(void);
u32 vboard_rk3399_read(const void __iomem *address);
void vboard_rk3399_write(u32 value, void __iomem *address);

#endif
