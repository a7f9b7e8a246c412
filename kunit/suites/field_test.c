// SPDX-License-Identifier: GPL-2.0-only
/*
 * EDIDs read from real panels, each plugged in where one of ours was expected.
 * They come in a file with one "NAME HEX" to a line.
 */

#include <linux/hex.h>
#include <linux/kernel_read_file.h>
#include <linux/sizes.h>
#include <linux/vmalloc.h>

#include <drm/drm_property.h>

#include "../rig/rig.h"

#define MAX_EDID_SIZE (4 * VBOARD_EDID_SIZE)

/* The lines are dealt out, as one test's time on the guest's clock is limited. */
RIG_CASES(shares, EACH_PANEL, EACH_PANEL);

static bool has_id_of(const struct vboard_sheet *sheet, const u8 *edid)
{
	return !memcmp(&edid[8], &sheet->edid[8], 4) ||
	       (!strcmp(sheet->id, "b140han07-1") && !memcmp(&edid[10], "\x91\x82", 2));
}

static void try_edid(struct rig *rig, const u8 *edid, size_t size)
{
	bool is_model = has_id_of(rig->sheet, edid) &&
			!memcmp(&edid[54], &rig->sheet->edid[54], 12);
	struct kunit *test = rig->test;

	rig_unbind(rig);
	rig_clear_log(rig);
	vboard.edid = edid;
	vboard.edid_size = size;
	KUNIT_ASSERT_TRUE(test, rig_bind(rig));

	rig_expect_modes_of(rig, edid, size);
	KUNIT_EXPECT_NOT_NULL(test, rig_connector()->edid_blob_ptr);
	KUNIT_EXPECT_GE(test, rig_connector()->display_info.bpc, 6);
	KUNIT_EXPECT_EQ(test, rig_logged(rig, "expected %s, found", rig->sheet->name), !is_model);
}

/* Each gives its own modes and one preferred, and only the model passes for the model. */
static void real_edids_give_their_modes(struct kunit *test)
{
	int share = ((const struct rig_case *)test->param_value)->index;
	u8 *edid = kunit_kzalloc(test, MAX_EDID_SIZE, GFP_KERNEL);
	unsigned int every = max(vboard_options.field_every, 1U);
	const char *path = vboard_options.field_edids;
	int number = 0, tried = 0;
	char *text, *line, *hex;
	void *file = NULL;
	struct rig *rig;
	ssize_t size;

	if (!path)
		kunit_skip(test, "no file of real EDIDs");

	/* A test runs in a kernel thread, which need not share init's root. */
	size = kernel_read_file_from_path_initns(path, 0, &file, SZ_2M, NULL, READING_UNKNOWN);
	KUNIT_ASSERT_GT_MSG(test, size, 0, "cannot read %s", path);
	text = kunit_kzalloc(test, size + 1, GFP_KERNEL);
	if (text)
		memcpy(text, file, size);
	vfree(file);
	KUNIT_ASSERT_TRUE(test, text && edid);

	vboard.hpd_us = 0;
	rig = rig_boot(test);
	while ((line = strsep(&text, "\n"))) {
		number++;
		hex = strim(line);
		if (!*hex)
			continue;

		line = strsep(&hex, " \t");
		hex = skip_spaces(hex ?: "");
		size = strlen(hex) / 2;
		KUNIT_ASSERT_TRUE_MSG(test, size && size % VBOARD_EDID_SIZE == 0 &&
				      size <= MAX_EDID_SIZE && !hex2bin(edid, hex, size),
				      "line %d is not a name and an EDID in hex", number);

		if (number % (RIG_NUM_CASES(shares) * every) != share &&
		    !has_id_of(rig->sheet, edid))
			continue;

		try_edid(rig, edid, size);
		tried++;
		KUNIT_ASSERT_NE_MSG(test, test->status, KUNIT_FAILURE, "at %s", line);
	}
	kunit_info(test, "%d EDIDs\n", tried);
}

static struct kunit_case field_tests[] = {
	RIG_TEST(real_edids_give_their_modes, shares),
	{ }
};

RIG_SUITE(auo_nb_field, field_tests);
