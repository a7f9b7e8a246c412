/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef PANEL_AUO_NOTEBOOK_NODE_H
#define PANEL_AUO_NOTEBOOK_NODE_H

struct auo_nb_model;
struct auo_nb_seq;
struct device;
struct drm_dp_aux;

int auo_nb_node_get(struct auo_nb_seq *seq, struct device *dev, struct drm_dp_aux *aux,
		    const struct auo_nb_model *model);

#endif
