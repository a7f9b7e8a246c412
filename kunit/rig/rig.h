/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The test rig: one panel on one board, used through DRM and the backlight
 * class as any client would. Its clean-up ends every test the same way: with
 * the panel off and unbound, no rule broken and no pin left high.
 */
#ifndef RIG_H
#define RIG_H

#include <kunit/test.h>
#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/kmsg_dump.h>
#include <linux/of.h>

#include <drm/drm_connector.h>
#include <drm/drm_device.h>
#include <drm/drm_modes.h>
#include <drm/drm_panel.h>

#include "../vboard/vboard.h"

struct rig_board {
	const char *name;
	const u8 *dtbo, *dtbo_end;
};

/* The parameter of every test that uses the rig. */
struct rig_case {
	const struct rig_board *board;
	const char *model;
};

/* Declare wirings/<name>.dtso to a suite. */
#define RIG_BOARD(name)								\
	extern const u8 __dtbo_##name##_begin[], __dtbo_##name##_end[];		\
	static const struct rig_board __maybe_unused name##_board = {		\
		#name, __dtbo_##name##_begin, __dtbo_##name##_end		\
	}

#define RIG_LIST(...)	__VA_ARGS__
#define ON(name, model)	{ &name##_board, #model }
#define EDP_ON(name)	RIG_LIST({ &name##_board, "B140HTN01_3" },	\
				 { &name##_board, "B140XW01_V4" },	\
				 { &name##_board, "B140HAN07_1" },	\
				 { &name##_board, "B156HAN04_5" })
#define LVDS_ON(name)	ON(name, B116XTN04_0)
#define ALL_ON(name)	RIG_LIST(EDP_ON(name), { &name##_board, "B116XTN04_0" })
/* Each panel once, on the usual board for its link. */
#define EACH_PANEL	RIG_LIST(EDP_ON(aux_bus), LVDS_ON(plain))

RIG_BOARD(aux_bus);
RIG_BOARD(plain);

#define RIG_CASES(name, ...)						\
	static const struct rig_case name##_cases[] = { __VA_ARGS__ };	\
	KUNIT_ARRAY_PARAM(name, name##_cases, rig_describe)
#define RIG_TEST(test, cases) KUNIT_CASE_PARAM(test, cases##_gen_params)

#define RIG_SUITE(suite, tests)					\
	static struct kunit_suite suite##_suite = {		\
		.name = #suite,					\
		.suite_init = rig_suite_init,			\
		.suite_exit = rig_suite_exit,			\
		.init = rig_init,				\
		.exit = rig_exit,				\
		.test_cases = tests,				\
	};							\
	kunit_test_suite(suite##_suite)

#define RIG_MAX_MODES 96

struct rig {
	struct kunit *test;
	const struct vboard_sheet *sheet;
	unsigned long tolerated;	/* rules that only the board could keep here */
	struct device_node *root, *node;
	struct device *board, *panel;
	unsigned int node_refs;
	int overlay;
	struct of_changeset edits[6];
	unsigned int num_edits;
	struct kmsg_dump_iter log;
	u8 edid[2 * VBOARD_EDID_SIZE];
};

void rig_describe(const struct rig_case *c, char *desc);
int rig_suite_init(struct kunit_suite *suite);
void rig_suite_exit(struct kunit_suite *suite);
int rig_init(struct kunit *test);
void rig_exit(struct kunit *test);

/* Before the board starts */
void rig_set_property(struct rig *rig, const char *child, const char *name,
		      const void *value, int size);
void rig_set_period(struct rig *rig, u32 period_ns);
u8 *rig_edit_edid(struct rig *rig);
void rig_seal_edid(u8 *block);
void rig_power_board(struct rig *rig);
struct rig *rig_boot(struct kunit *test);
struct rig *rig_boot_lit(struct kunit *test);
void rig_restart(struct rig *rig);

/* Devices */
bool rig_bound(struct rig *rig);
bool rig_bind(struct rig *rig);
void rig_unbind(struct rig *rig);
void rig_supply(struct rig *rig, enum vboard_part part);
struct device *rig_device(struct rig *rig, const char *child);
struct drm_panel *rig_drm_panel(struct rig *rig);
void rig_suspend(struct rig *rig);

/* DRM */
struct drm_connector *rig_connector(void);
int rig_probe_modes(void);
struct drm_display_mode *rig_mode(unsigned int index);
int rig_commit(int mode_index, bool active);
void rig_on(struct rig *rig);
void rig_off(struct rig *rig);
void rig_expect_modes_of(struct rig *rig, const u8 *edid, size_t size);

/* Backlight */
struct backlight_device *rig_backlight(void);
int rig_brightness(int level);
int rig_bl_power(bool on);

/* What was seen */
int rig_logged(struct rig *rig, const char *fmt, ...) __printf(2, 3);
void rig_clear_log(struct rig *rig);
void rig_expect_rules_kept(struct rig *rig);
void rig_expect_all_low(struct rig *rig);
void rig_forgive(void);

static inline bool rig_high(enum vboard_pin pin)
{
	return vboard.pin[pin].high;
}

static inline bool rig_lit(void)
{
	return rig_high(VBOARD_LIGHT);
}

static inline unsigned int rig_power_ups(void)
{
	return vboard.pin[VBOARD_VDD].rises;
}

static inline unsigned int rig_duty_ppm(void)
{
	return vboard.duty_ns ? div_u64(vboard.duty_ns * 1000000ULL, vboard.period_ns) : 0;
}

#endif
