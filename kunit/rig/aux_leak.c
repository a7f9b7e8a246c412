// SPDX-License-Identifier: GPL-2.0-only
/*
 * On some kernels of_dp_aux_populate_bus() takes two references to the panel's
 * node, and the bus drops one. The overlay could not be removed with the other
 * one left. On any other kernel, a reference that is left is the driver's fault.
 */

#include <drm/display/drm_dp_aux_bus.h>
#include <drm/display/drm_dp_helper.h>

#include "rig.h"

static bool tried, bus_leaks;

static bool rig_on_aux_bus(struct rig *rig)
{
	return rig->node && of_node_name_eq(rig->node->parent, "aux-bus");
}

void rig_drop_aux_bus_leak(struct rig *rig)
{
	if (bus_leaks && rig_on_aux_bus(rig) &&
	    kref_read(&rig->node->kobj.kref) == rig->node_refs + 1)
		of_node_put(rig->node);
}

/* Try the bus once, while the node has no compatible, so that no driver takes part. */
void rig_find_aux_bus_leak(struct rig *rig)
{
	struct drm_dp_aux *aux;

	if (tried || !rig_on_aux_bus(rig))
		return;

	aux = kunit_kzalloc(rig->test, sizeof(*aux), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(rig->test, aux);

	/* No owner: some kernels run a module's suites before it is in sysfs. */
	aux->dev = __root_device_register("rig-aux", NULL);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(rig->test, aux->dev);
	aux->dev->of_node = rig->node->parent->parent;
	drm_dp_aux_init(aux);

	KUNIT_EXPECT_EQ(rig->test, of_dp_aux_populate_bus(aux, NULL), 0);
	of_dp_aux_depopulate_bus(aux);
	aux->dev->of_node = NULL;
	root_device_unregister(aux->dev);

	tried = true;
	bus_leaks = kref_read(&rig->node->kobj.kref) > rig->node_refs;
	pr_notice("rig: of_dp_aux_populate_bus() leaks %s node reference\n",
		  bus_leaks ? "a" : "no");
	rig_drop_aux_bus_leak(rig);
}
