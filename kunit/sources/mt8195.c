// SPDX-License-Identifier: GPL-2.0-only
/*
 * The eDP transmitter of MediaTek's MT8195, for mtk_dp and phy-mtk-dp.
 */

#include <linux/bitops.h>
#include <linux/export.h>
#include <linux/string.h>

#include <drm/drm_bridge.h>
#include <drm/drm_bridge_connector.h>

#include "chip.h"
#include "mt8195.h"

#define PHY_RATE		0x103c
#define PHY_AUX			0x1040
#define  PHY_AUX_ON		BIT(0)
#define POWER			0x2000
#define  POWER_LANES		GENMASK(1, 0)
#define ENCODER			0x3000
#define  ENCODER_LANE_PAIRS	GENMASK(1, 0)
#define  ENCODER_MUTE		BIT(2)
#define  ENCODER_MUTE_BY_BIT	BIT(3)
#define DEPTH			0x303c
#define  DEPTH_CODE		GENMASK(10, 8)
#define  DEPTH_6_BITS		4
#define PATTERN			0x3400
#define  PATTERN_ONE_HOT	GENMASK(15, 12)
#define HPD			0x3414
#define  HPD_HIGH		BIT(2)
#define IDLE			0x3580
#define  IDLE_LANES		GENMASK(11, 8)
#define AUX_READ_FIFO		0x3620
#define  AUX_READ_NEXT		BIT(8)
#define AUX_REPLY		0x3624
#define AUX_PHY_STATE		0x3628
#define  AUX_PHY_IDLE		BIT(0)
#define AUX_OPTIONS		0x362c
#define  AUX_ADDRESS_ONLY	BIT(0)
#define AUX_START		0x3630
#define  AUX_SEND		BIT(3)
#define AUX_EVENTS		0x3640
#define  AUX_TIMED_OUT		BIT(0)
#define  AUX_DONE		BIT(6)
#define AUX_COMMAND		0x3644
#define AUX_ADDRESS_LOW		0x3648
#define AUX_ADDRESS_HIGH	0x364c
#define AUX_LENGTH		0x3650
#define  AUX_LAST_BYTE		GENMASK(15, 12)
#define AUX_WRITE_FIFO		0x3708	/* two bytes a register */
#define END			0x4094

static u32 regs[END / 4];
static u8 aux_data[DP_AUX_MAX_PAYLOAD_BYTES];
static unsigned int aux_read_at;

#define REG(offset) regs[(offset) / 4]

static void mt8195_reset(void)
{
	memset(regs, 0, sizeof(regs));
	REG(AUX_PHY_STATE) = AUX_PHY_IDLE;
}

static void mt8195_start_lit(void)
{
	REG(POWER) = POWER_LANES;
	REG(ENCODER) = ENCODER_MUTE_BY_BIT;
}

static void mt8195_update(void)
{
	static const u8 rates[] = {
		DP_LINK_BW_1_62, DP_LINK_BW_2_7, DP_LINK_BW_5_4, DP_LINK_BW_8_1,
	};
	struct vboard_link_config link = {
		.rate = rates[REG(PHY_RATE) % ARRAY_SIZE(rates)],
		.lanes = 2 * FIELD_GET(ENCODER_LANE_PAIRS, REG(ENCODER)) ?: 1,
	};
	bool on = (REG(POWER) & POWER_LANES) == POWER_LANES && !(REG(IDLE) & IDLE_LANES);
	bool muted = !(REG(ENCODER) & ENCODER_MUTE_BY_BIT) || REG(ENCODER) & ENCODER_MUTE;

	chip_transmit(on ? link : VBOARD_LINK_OFF, ffs(FIELD_GET(PATTERN_ONE_HOT, REG(PATTERN))));
	chip_send_video(on && !muted, FIELD_GET(DEPTH_CODE, REG(DEPTH)) == DEPTH_6_BITS ? 18 : 24);
}

/*
 * AUX is taken to work without power on the main lanes: panel-edp reads its modes
 * from the EDID at a time when the driver has left them off.
 */
static void mt8195_aux(void)
{
	struct drm_dp_aux_msg msg = {
		.request = REG(AUX_COMMAND),
		.address = REG(AUX_ADDRESS_HIGH) << 16 | REG(AUX_ADDRESS_LOW),
		.size = FIELD_GET(AUX_LAST_BYTE, REG(AUX_LENGTH)) + 1,
		.buffer = aux_data,
	};
	int i;

	if (REG(AUX_OPTIONS) & AUX_ADDRESS_ONLY)
		msg.size = 0;
	for (i = 0; i < msg.size; i++)
		aux_data[i] = REG(AUX_WRITE_FIFO + i / 2 * 4) >> (i % 2 * 8);
	aux_read_at = 0;

	if (REG(PHY_AUX) & PHY_AUX_ON && vboard_link_aux(&msg) >= 0)
		REG(AUX_EVENTS) |= AUX_DONE;
	else
		REG(AUX_EVENTS) |= AUX_TIMED_OUT;
	REG(AUX_REPLY) = msg.reply;
}

static int mt8195_read(void *context, unsigned int offset, unsigned int *value)
{
	guard(mutex)(&chip_lock);

	if (offset == HPD)
		*value = chip_has_hpd() ? HPD_HIGH : 0;
	else
		*value = REG(offset);

	return 0;
}

static int mt8195_write(void *context, unsigned int offset, unsigned int value)
{
	guard(mutex)(&chip_lock);

	switch (offset) {
	case AUX_EVENTS:
		REG(offset) &= ~value;
		break;
	case AUX_START:
		if (value & AUX_SEND)
			mt8195_aux();
		break;
	case AUX_READ_FIFO:
		if (value & AUX_READ_NEXT)
			REG(offset) = aux_data[aux_read_at++ % sizeof(aux_data)];
		break;
	case PHY_RATE:
	case POWER:
	case ENCODER:
	case DEPTH:
	case PATTERN:
	case IDLE:
		REG(offset) = value;
		mt8195_update();
		break;
	default:
		REG(offset) = value;
	}

	return 0;
}

/* The driver's own register map, with the chip behind it in place of memory. */
struct regmap *vboard_mt8195_regmap(struct device *dev, void __iomem *unused,
				    const struct regmap_config *config)
{
	const struct regmap_config simulated = {
		.reg_bits = config->reg_bits,
		.val_bits = config->val_bits,
		.reg_stride = config->reg_stride,
		.max_register = config->max_register,
		.reg_read = mt8195_read,
		.reg_write = mt8195_write,
	};

	if (config->max_register >= END)
		return ERR_PTR(dev_err_probe(dev, -EINVAL, "the chip has too few registers\n"));

	return devm_regmap_init(dev, NULL, NULL, &simulated);
}
EXPORT_SYMBOL_GPL(vboard_mt8195_regmap);

/* The driver leaves the connector to the display controller. */
static int mt8195_attach(struct drm_encoder *encoder, struct drm_bridge *bridge)
{
	struct drm_connector *connector;
	int ret;

	ret = drm_bridge_attach(encoder, bridge, NULL, DRM_BRIDGE_ATTACH_NO_CONNECTOR);
	if (ret)
		return ret;

	connector = drm_bridge_connector_init(encoder->dev, encoder);
	if (IS_ERR(connector))
		return PTR_ERR(connector);

	return drm_connector_attach_encoder(connector, encoder);
}

const struct chip_type mt8195_chip = {
	.reset = mt8195_reset,
	.start_lit = mt8195_start_lit,
	.update = mt8195_update,
	.attach = mt8195_attach,
};
