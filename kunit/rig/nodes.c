// SPDX-License-Identifier: GPL-2.0-only
/*
 * The board's device tree, and a test's changes to it.
 */

#include "rig.h"

struct device_node *rig_node(struct rig *rig, const char *child)
{
	if (!child)
		return of_node_get(rig->node);

	return of_get_child_by_name(rig->root, child) ?: of_get_child_by_name(rig->node, child);
}

/* A child of the board, or NULL. It lasts as long as the board, so no reference is held. */
struct device *rig_find_device(struct rig *rig, const char *child)
{
	struct device_node *np = rig_node(rig, child);
	struct device *dev = np ? vboard_find_device(np) : NULL;

	of_node_put(np);
	put_device(dev);

	return dev;
}

struct device *rig_device(struct rig *rig, const char *child)
{
	struct device *dev = rig_find_device(rig, child);

	KUNIT_ASSERT_NOT_NULL(rig->test, dev);

	return dev;
}

/* Set a property of a child of the board or the panel, or with NULL of the panel. */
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

/* Change the period in "pwms". */
void rig_set_period(struct rig *rig, const char *child, u32 period_ns)
{
	struct device_node *np = rig_node(rig, child);
	__be32 pwms[4];

	memcpy(pwms, of_get_property(np, "pwms", NULL), sizeof(pwms));
	of_node_put(np);
	pwms[2] = cpu_to_be32(period_ns);
	rig_set_property(rig, child, "pwms", pwms, sizeof(pwms));
}

void rig_set_u32(struct rig *rig, const char *child, const char *name, u32 value)
{
	__be32 cell = cpu_to_be32(value);

	rig_set_property(rig, child, name, &cell, sizeof(cell));
}

void rig_set_string(struct rig *rig, const char *child, const char *name, const char *value)
{
	rig_set_property(rig, child, name, value, strlen(value) + 1);
}

/* Undo the last @count changes. */
void rig_revert_properties(struct rig *rig, unsigned int count)
{
	while (count--) {
		struct of_changeset *edit = &rig->edits[--rig->num_edits];

		KUNIT_EXPECT_EQ(rig->test, of_changeset_revert(edit), 0);
		of_changeset_destroy(edit);
	}
}
