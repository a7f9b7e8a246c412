/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef PANEL_AUO_NOTEBOOK_FOLLOWERS_H
#define PANEL_AUO_NOTEBOOK_FOLLOWERS_H

#include <linux/list.h>

#include <drm/drm_panel.h>

/*
 * Whether a follower takes the return of enable to mean that the light is on.
 * DRM holds the list's lock around that call.
 */
static inline bool auo_nb_follower_awaits_light(struct drm_panel *panel)
{
	struct drm_panel_follower *follower;

	list_for_each_entry(follower, &panel->followers, list)
		if (follower->funcs->panel_enabled)
			return true;

	return false;
}

#endif
