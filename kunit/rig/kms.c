// SPDX-License-Identifier: GPL-2.0-only
/*
 * The board as a KMS client sees it.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_uapi.h>
#include <drm/drm_drv.h>

#include "rig.h"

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

/* The same for a DRM device whose parent is @parent, which the driver takes for the source. */
void rig_probe_modes_for(struct device *parent)
{
	struct device *own = vboard.drm->dev;

	vboard.drm->dev = parent;
	rig_probe_modes();
	rig_probe_modes();
	vboard.drm->dev = own;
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

/* Set the preferred mode, and give the light time to come. */
void rig_on(struct rig *rig)
{
	KUNIT_ASSERT_NOT_NULL(rig->test, vboard.drm);
	KUNIT_ASSERT_EQ(rig->test, rig_commit(0, true), 0);
	msleep(RIG_LIGHT_MS);
}

/* Switch off, and give VDD time to fall. */
void rig_off(struct rig *rig)
{
	KUNIT_ASSERT_EQ(rig->test, rig_commit(0, false), 0);
	msleep(RIG_HOLD_MS);
}

/* The panel lights for a client that has just opened the device. */
void rig_expect_picture(struct rig *rig)
{
	rig_probe_modes();
	rig_on(rig);
	KUNIT_EXPECT_TRUE(rig->test, rig_high(VBOARD_VIDEO));
	KUNIT_EXPECT_TRUE(rig->test, rig_lit());
}
