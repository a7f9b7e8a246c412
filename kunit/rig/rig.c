// SPDX-License-Identifier: GPL-2.0-only
/*
 * The test rig. Each test gets a fresh board, from a device-tree overlay.
 */

#include <linux/module.h>
#include <linux/of_graph.h>
#include <linux/pm_runtime.h>
#include <linux/suspend.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_uapi.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>

#include "rig.h"

void rig_describe(const struct rig_case *c, char *desc)
{
	snprintf(desc, KUNIT_PARAM_DESC_SIZE, "%s on %s", vboard_find_sheet(c->model)->id,
		 c->board->name);
}

static struct device_node *rig_node(struct rig *rig, const char *child)
{
	return child ? of_get_child_by_name(rig->root, child) : of_node_get(rig->node);
}

/* A child of the board, or NULL. It lasts as long as the board, so no reference is held. */
static struct device *rig_find_device(struct rig *rig, const char *child)
{
	struct device_node *np = rig_node(rig, child);
	struct device *dev = np ? vboard_find_device(np) : NULL;

	of_node_put(np);
	put_device(dev);

	return dev;
}

/* Set a property of a child of the board's node, or with NULL of the panel. */
void rig_set_property(struct rig *rig, const char *child, const char *name,
		      const void *value, int size)
{
	struct of_changeset *edit = &rig->edits[rig->num_edits];
	struct device_node *np = rig_node(rig, child);
	struct property *prop;
	int ret;

	of_node_put(np);
	KUNIT_ASSERT_NOT_NULL(rig->test, np);
	KUNIT_ASSERT_LT(rig->test, rig->num_edits, ARRAY_SIZE(rig->edits));

	/* The node frees this, when the overlay goes. */
	prop = kzalloc_obj(*prop, GFP_KERNEL | __GFP_NOFAIL);
	prop->name = kstrdup(name, GFP_KERNEL | __GFP_NOFAIL);
	prop->value = kmemdup(value, size, GFP_KERNEL | __GFP_NOFAIL);
	prop->length = size;

	of_changeset_init(edit);
	if (of_find_property(np, name, NULL))
		ret = of_changeset_update_property(edit, np, prop);
	else
		ret = of_changeset_add_property(edit, np, prop);
	KUNIT_ASSERT_EQ(rig->test, ret ?: of_changeset_apply(edit), 0);
	rig->num_edits++;
}

void rig_set_period(struct rig *rig, u32 period_ns)
{
	__be32 pwms[4];

	memcpy(pwms, of_get_property(rig->node, "pwms", NULL), sizeof(pwms));
	pwms[2] = cpu_to_be32(period_ns);
	rig_set_property(rig, NULL, "pwms", pwms, sizeof(pwms));
}

/* Have the panel serve a copy of its EDID, for the test to change. */
u8 *rig_edit_edid(struct rig *rig)
{
	memcpy(rig->edid, rig->sheet->edid, VBOARD_EDID_SIZE);
	vboard.edid = rig->edid;

	return rig->edid;
}

void rig_seal_edid(u8 *block)
{
	u8 sum = 0;
	int i;

	for (i = 0; i < VBOARD_EDID_SIZE - 1; i++)
		sum += block[i];
	block[i] = -sum;
}

/* Lay out the board, with nothing probed yet. */
static void rig_build(struct rig *rig)
{
	const struct rig_case *c = rig->test->param_value;
	char compatible[32];
	int ret;

	vboard_reset(rig->sheet);
	vboard.absent = BIT(VBOARD_PART_BOARD);
	vboard.hpd_us = 3000; /* each poll for it is slow to emulate */
	rig_clear_log(rig);

	ret = of_overlay_fdt_apply(c->board->dtbo, c->board->dtbo_end - c->board->dtbo,
				   &rig->overlay, NULL);
	KUNIT_ASSERT_EQ(rig->test, ret, 0);
	rig->root = of_find_node_by_path("/vboard");
	KUNIT_ASSERT_NOT_NULL(rig->test, rig->root);
	rig->board = vboard_find_device(rig->root);
	KUNIT_ASSERT_NOT_NULL(rig->test, rig->board);
	rig->node = of_find_node_by_path("/vboard/panel") ?:
		    of_find_node_by_path("/vboard/edp/aux-bus/panel");
	KUNIT_ASSERT_NOT_NULL(rig->test, rig->node);
	rig->node_refs = kref_read(&rig->node->kobj.kref);

	if (!of_find_property(rig->node, "compatible", NULL)) {
		snprintf(compatible, sizeof(compatible), "auo,%s", rig->sheet->id);
		rig_set_property(rig, NULL, "compatible", compatible, strlen(compatible) + 1);
	}
}

static unsigned int runner_flags;

/* The task that runs the suite waits for each test, and so cannot be frozen for a suspend. */
int rig_suite_init(struct kunit_suite *suite)
{
	runner_flags = current->flags;
	current->flags |= PF_NOFREEZE;

	return 0;
}

void rig_suite_exit(struct kunit_suite *suite)
{
	if (!(runner_flags & PF_NOFREEZE))
		current->flags &= ~PF_NOFREEZE;
}

int rig_init(struct kunit *test)
{
	const struct rig_case *c = test->param_value;
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);

	test->priv = rig;
	if (!rig)
		return -ENOMEM;

	rig->test = test;
	rig->sheet = vboard_find_sheet(c->model);
	rig_build(rig);

	return 0;
}

/* One wait is not enough: a regulator probes asynchronously, and then wakes deferred probes. */
static void rig_settle(void)
{
	int i;

	for (i = 0; i < 3; i++)
		wait_for_device_probe();
}

/* Probe whatever will. */
void rig_power_board(struct rig *rig)
{
	vboard.absent &= ~BIT(VBOARD_PART_BOARD);
	KUNIT_ASSERT_EQ(rig->test, device_attach(rig->board), 1);
	rig_settle();
	rig->panel = vboard_find_device(rig->node);
	KUNIT_ASSERT_NOT_NULL(rig->test, rig->panel);
}

/* Start the board, see the driver bind, and let a rail that is always on settle. */
struct rig *rig_boot(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_power_board(rig);
	KUNIT_ASSERT_TRUE(test, rig_bound(rig));
	if (of_graph_is_present(rig->node) && !vboard_absent(VBOARD_PART_DISPLAY))
		KUNIT_ASSERT_NOT_NULL(test, vboard.drm);
	if (rig_high(VBOARD_VLED))
		msleep(60);

	return rig;
}

struct rig *rig_boot_lit(struct kunit *test)
{
	struct rig *rig = rig_boot(test);

	rig_probe_modes();
	rig_on(rig);
	KUNIT_ASSERT_TRUE(test, rig_lit());

	return rig;
}

static bool rig_always_on(struct rig *rig, const char *child)
{
	struct device_node *np = rig_node(rig, child);
	bool on = np && of_property_read_bool(np, "regulator-always-on");

	of_node_put(np);

	return on;
}

void rig_expect_all_low(struct rig *rig)
{
	if (vboard.load_switch || !rig_always_on(rig, "regulator-vdd"))
		KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_VDD));
	if (!rig_always_on(rig, "regulator-vled"))
		KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_VLED));
	KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_PWM));
	KUNIT_EXPECT_FALSE(rig->test, rig_high(VBOARD_LED_EN));
}

void rig_expect_rules_kept(struct rig *rig)
{
	unsigned long broken = vboard_broken() & ~rig->tolerated;
	unsigned int rule;

	for_each_set_bit(rule, &broken, VBOARD_NUM_RULES)
		KUNIT_FAIL(rig->test, "broken: %s (seen %lld to %lld)", vboard_rule_names[rule],
			   vboard.verdict[rule].least, vboard.verdict[rule].most);
}

/* Start afresh after a stretch in which the rules could not be kept. */
void rig_forgive(void)
{
	int rule;

	for (rule = 0; rule < VBOARD_NUM_RULES; rule++)
		vboard.verdict[rule].broken = 0;
}

/* Without fw_devlink, nothing else has these let go before the GPIO chip is removed. */
static void rig_release_gpios(struct rig *rig)
{
	static const char *const users[] = { "backlight", "regulator-vdd", "regulator-vled" };
	int i;

	for (i = 0; i < ARRAY_SIZE(users); i++) {
		struct device *dev = rig_find_device(rig, users[i]);

		if (dev)
			device_release_driver(dev);
	}
}

static void rig_demolish(struct rig *rig)
{
	vboard.fail_count = 0;

	if (rig->panel) {
		/* The regulator core warns here if an enable count is left over. */
		rig_unbind(rig);
		rig_expect_rules_kept(rig);
		rig_expect_all_low(rig);
		KUNIT_EXPECT_EQ(rig->test, atomic_read(&rig->panel->power.usage_count), 0);
		put_device(rig->panel);
		rig->panel = NULL;
	}

	if (rig->board) {
		rig_release_gpios(rig);
		device_release_driver(rig->board);
		put_device(rig->board);
		rig->board = NULL;
	}

	while (rig->num_edits) {
		struct of_changeset *edit = &rig->edits[--rig->num_edits];

		KUNIT_EXPECT_EQ(rig->test, of_changeset_revert(edit), 0);
		of_changeset_destroy(edit);
	}

	/* The AUX bus takes two references to its device's node and drops one. */
	if (rig->node && of_node_name_eq(rig->node->parent, "aux-bus") &&
	    kref_read(&rig->node->kobj.kref) == rig->node_refs + 1)
		of_node_put(rig->node);

	of_node_put(rig->node);
	of_node_put(rig->root);
	rig->node = NULL;
	rig->root = NULL;
	KUNIT_EXPECT_EQ(rig->test, of_overlay_remove(&rig->overlay), 0);
}

void rig_exit(struct kunit *test)
{
	if (test->priv)
		rig_demolish(test->priv);
}

/* End as a test does, and lay the same board out again. */
void rig_restart(struct rig *rig)
{
	rig_demolish(rig);
	rig_build(rig);
}

bool rig_bound(struct rig *rig)
{
	return rig->panel->driver;
}

/* Returns whether the panel bound. If it did, so has the display controller. */
bool rig_bind(struct rig *rig)
{
	if (device_attach(rig->panel) != 1)
		return false;

	if (!vboard_absent(VBOARD_PART_DISPLAY))
		rig_supply(rig, VBOARD_PART_DISPLAY);

	return true;
}

/* The display controller, if it is bound, goes first. */
void rig_unbind(struct rig *rig)
{
	device_release_driver(rig->panel);
}

struct device *rig_device(struct rig *rig, const char *child)
{
	struct device *dev = rig_find_device(rig, child);

	KUNIT_ASSERT_NOT_NULL(rig->test, dev);

	return dev;
}

/* Let a provider that was absent turn up. */
void rig_supply(struct rig *rig, enum vboard_part part)
{
	static const char *const nodes[] = {
		[VBOARD_PART_GPIO] = "gpio",
		[VBOARD_PART_PWM] = "pwm",
		[VBOARD_PART_PMIC] = "pmic",
		[VBOARD_PART_DDC] = "ddc",
		[VBOARD_PART_DISPLAY] = "display",
	};

	vboard.absent &= ~BIT(part);
	KUNIT_ASSERT_EQ(rig->test, device_attach(rig_device(rig, nodes[part])), 1);
	rig_settle();
}

/* For tests that play the source themselves. Valid while the driver is bound. */
struct drm_panel *rig_drm_panel(struct rig *rig)
{
	struct drm_panel *panel = of_drm_find_panel(rig->node);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(rig->test, panel);
	drm_panel_put(panel);

	return panel;
}

void rig_suspend(struct rig *rig)
{
	unsigned int sleeps = vboard.sleeps;

	KUNIT_EXPECT_EQ(rig->test, pm_suspend(PM_SUSPEND_TO_IDLE), 0);
	KUNIT_EXPECT_EQ(rig->test, vboard.sleeps, sleeps + 1);
}

struct drm_connector *rig_connector(void)
{
	return list_first_entry(&vboard.drm->mode_config.connector_list,
				struct drm_connector, head);
}

/* What DRM_IOCTL_MODE_GETCONNECTOR does. Returns the number of modes. */
int rig_probe_modes(void)
{
	struct drm_connector *connector = rig_connector();

	guard(mutex)(&vboard.drm->mode_config.mutex);
	connector->funcs->fill_modes(connector, 16384, 16384);

	return list_count_nodes(&connector->modes);
}

/* The modes in DRM's order, which puts the preferred one first; NULL past the end. */
struct drm_display_mode *rig_mode(unsigned int index)
{
	struct drm_display_mode *mode;

	list_for_each_entry(mode, &rig_connector()->modes, head)
		if (!index--)
			return mode;

	return NULL;
}

static int rig_fill_commit(struct drm_atomic_commit *commit, int mode_index, bool active)
{
	struct drm_crtc *crtc = drm_crtc_from_index(vboard.drm, 0);
	struct drm_connector_state *connector_state;
	struct drm_crtc_state *crtc_state;
	struct drm_display_mode *mode;

	connector_state = drm_atomic_get_connector_state(commit, rig_connector());
	if (IS_ERR(connector_state))
		return PTR_ERR(connector_state);

	crtc_state = drm_atomic_get_crtc_state(commit, crtc);
	if (IS_ERR(crtc_state))
		return PTR_ERR(crtc_state);

	mode = rig_mode(mode_index);
	if (!mode)
		return -ENOENT;

	crtc_state->active = active;

	return drm_atomic_set_mode_for_crtc(crtc_state, mode) ?:
	       drm_atomic_set_crtc_for_connector(connector_state, crtc);
}

/* Set a mode, or with @active false do what DPMS off does. */
int rig_commit(int mode_index, bool active)
{
	struct drm_device *drm = vboard.drm;
	struct drm_modeset_acquire_ctx ctx;
	struct drm_atomic_commit *commit;
	int ret;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	commit = drm_atomic_commit_alloc(drm);
	ret = -ENOMEM;
	if (commit) {
		commit->acquire_ctx = &ctx;
		ret = rig_fill_commit(commit, mode_index, active) ?: drm_atomic_commit(commit);
		drm_atomic_commit_put(commit);
	}
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	return ret;
}

void rig_on(struct rig *rig)
{
	KUNIT_ASSERT_NOT_NULL(rig->test, vboard.drm);
	KUNIT_ASSERT_EQ(rig->test, rig_commit(0, true), 0);
}

void rig_off(struct rig *rig)
{
	KUNIT_ASSERT_EQ(rig->test, rig_commit(0, false), 0);
}

/* Decode @edid with DRM's own parser, and leave the connector as it was found. */
static int rig_decode(const u8 *edid, size_t size, struct drm_display_mode *modes)
{
	const struct drm_edid *drm_edid = drm_edid_alloc(edid, size);
	struct drm_connector *connector = rig_connector();
	struct drm_display_mode *mode, *next;
	int count = 0;

	mutex_lock(&vboard.drm->mode_config.mutex);
	drm_edid_connector_update(connector, drm_edid);
	drm_edid_connector_add_modes(connector);
	list_for_each_entry_safe(mode, next, &connector->probed_modes, head) {
		if (count < RIG_MAX_MODES)
			modes[count++] = *mode;
		list_del(&mode->head);
		drm_mode_destroy(vboard.drm, mode);
	}
	drm_edid_connector_update(connector, NULL);
	mutex_unlock(&vboard.drm->mode_config.mutex);
	drm_edid_free(drm_edid);

	return count;
}

static bool rig_same_mode(const struct drm_display_mode *a, const struct drm_display_mode *b)
{
	return a->clock == b->clock && drm_mode_equal(a, b);
}

/* A mode probe gives the modes of @edid, each once, and exactly one of them preferred. */
void rig_expect_modes_of(struct rig *rig, const u8 *edid, size_t size)
{
	struct drm_display_mode *wanted, *mode;
	int count, i, found, kept, preferred = 0;
	struct kunit *test = rig->test;

	wanted = kunit_kcalloc(test, RIG_MAX_MODES, sizeof(*wanted), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, wanted);
	count = rig_decode(edid, size, wanted);
	KUNIT_EXPECT_GT(test, count, 0);
	rig_probe_modes();

	for (i = 0; i < count; i++) {
		found = 0;
		list_for_each_entry(mode, &rig_connector()->modes, head)
			found += drm_mode_equal(mode, &wanted[i]);

		/* DRM prunes malformed modes, and interlaced ones from a panel's connector. */
		kept = drm_mode_validate_driver(vboard.drm, &wanted[i]) == MODE_OK &&
		       !(wanted[i].flags & DRM_MODE_FLAG_INTERLACE);
		KUNIT_EXPECT_EQ_MSG(test, found, kept, DRM_MODE_FMT, DRM_MODE_ARG(&wanted[i]));
	}

	list_for_each_entry(mode, &rig_connector()->modes, head) {
		for (i = 0; i < count && !rig_same_mode(mode, &wanted[i]); i++)
			continue;
		KUNIT_EXPECT_LT_MSG(test, i, count, DRM_MODE_FMT, DRM_MODE_ARG(mode));
		preferred += !!(mode->type & DRM_MODE_TYPE_PREFERRED);
	}
	KUNIT_EXPECT_EQ(test, preferred, 1);

	for (i = 0; i < count && !(wanted[i].type & DRM_MODE_TYPE_PREFERRED); i++)
		continue;
	KUNIT_EXPECT_TRUE(test, drm_mode_equal(rig_mode(0), &wanted[i < count ? i : 0]));

	kunit_kfree(test, wanted);
}

struct backlight_device *rig_backlight(void)
{
	return backlight_device_get_by_type(BACKLIGHT_RAW);
}

int rig_brightness(int level)
{
	return backlight_device_set_brightness(rig_backlight(), level);
}

/* What a write to bl_power does. */
int rig_bl_power(bool on)
{
	struct backlight_device *bd = rig_backlight();

	guard(mutex)(&bd->ops_lock);
	bd->props.power = on ? BACKLIGHT_POWER_ON : BACKLIGHT_POWER_OFF;

	return backlight_update_status(bd);
}

void rig_clear_log(struct rig *rig)
{
	kmsg_dump_rewind(&rig->log);
	rig->log.cur_seq = rig->log.next_seq;
}

/* How many lines of the kernel log hold this text. */
int rig_logged(struct rig *rig, const char *fmt, ...)
{
	struct kmsg_dump_iter iter = rig->log;
	char text[128], line[256];
	va_list args;
	int count = 0;
	size_t len;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);

	while (kmsg_dump_get_line(&iter, false, line, sizeof(line) - 1, &len))
		count += !!strnstr(line, text, len);

	return count;
}

MODULE_DESCRIPTION("KUnit tests for the AUO notebook panels");
MODULE_LICENSE("GPL");
