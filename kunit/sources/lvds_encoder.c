// SPDX-License-Identifier: GPL-2.0-only
/*
 * A parallel-to-LVDS encoder, for lvds-codec. It has only its power-down pin.
 */

#include "chip.h"

static void lvds_encoder_update(void)
{
	chip_send_video(true, 18);
}

const struct chip_type lvds_encoder_chip = {
	.update = lvds_encoder_update,
};
