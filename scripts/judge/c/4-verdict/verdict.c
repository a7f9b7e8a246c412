// SPDX-License-Identifier: GPL-2.0-only
/* Which rules the capture can be held to, and what came of each. */

#include <errno.h>
#include <string.h>

#include "verdict.h"

static struct tally of_edges;
static FILE *edge_file;

static void write_edge(const struct vboard_edge *edge)
{
	fprintf(edge_file, "%s,%lld,%d\n", vboard_pin_names[edge->pin], edge->at, edge->high);
}

/* The signals that @rule needs and the capture lacks, as bits. */
static unsigned long lacking(enum vboard_rule rule)
{
	unsigned long pins = vboard_rule_pins(rule);

	/* A pin that is always on does its part for the light, but has no edge to judge. */
	if (rule == VBOARD_VIDEO_TO_LIGHT || rule == VBOARD_DARK_TO_VIDEO_OFF)
		pins &= ~capture.always_on;

	for (int s = 0; s < NUM_SIGNALS; s++)
		if (capture_has(s))
			pins &= ~BIT(s);

	return pins;
}

static void print_needs(enum vboard_rule rule)
{
	bool is_of_rail = rule == VBOARD_VDD_VOLTAGE || rule >= VBOARD_NUM_RULES;
	bool has_rail = traces[VBOARD_VDD].analogue && !capture.vdd_is_switch;

	if (is_of_rail && !has_rail)
		printf(",VDD in volts");
	else if (rule == VBOARD_VIDEO_TIMING)
		printf(",the pixel data");
	else
		for (int s = 0; s < NUM_SIGNALS; s++)
			if (lacking(rule) & ~capture.always_on & BIT(s))
				printf(",%s", vboard_pin_names[s]);
}

static void print_rule(enum vboard_rule rule)
{
	const struct vboard_verdict *figures = &findings.figures.verdict[rule];
	const struct vboard_limit *limit = &findings.sheet->limit[rule];
	struct vboard_verdict verdict = figures->checked ? *figures : of_edges.verdict[rule];
	bool doubted = findings.doubted & BIT(rule);

	if (doubted) {
		verdict.unsure = verdict.checked;
		verdict.broken = 0;
	}

	printf("rule,%s,%s,%lld,%lld,%d,%u,%u,%lld,%lld,%u", vboard_rule_names[rule],
	       vboard_rule_unit(rule), limit->min, limit->max, limit->basis, verdict.checked,
	       verdict.broken, verdict.least, verdict.most, verdict.unsure);
	print_needs(rule);
	putchar('\n');

	for (int outcome = 0; outcome <= VBOARD_BROKEN && !doubted; outcome++) {
		const struct vboard_check *c = &findings.firsts[rule][outcome].check;

		if (findings.firsts[rule][outcome].exists)
			printf("check,%s,%d,%lld,%lld,%d,%lld,%lld\n", vboard_rule_names[rule],
			       outcome, c->from, c->at, c->measured, c->value, c->error);
	}
}

static void note_short_off_time(void)
{
	const struct vboard_verdict *off = &of_edges.verdict[VBOARD_VDD_OFF_TIME];
	s64 safe = findings.sheet->limit[VBOARD_VDD_OFF_TIME].min +
		   findings.sheet->limit[VBOARD_VDD_FALL].max;

	if (!capture.vdd_is_switch && !off->broken && off->least < safe)
		note("If VDD is the rail's switch, name it VDD_EN: it must be off for %lld ms.",
		     safe / MS);
}

void print_verdict(void)
{
	/* The rules that do not name VDD still judge only while it is on. */
	unsigned long assumed = capture.always_on | (capture_has(VBOARD_VDD) ? 0 : BIT(VBOARD_VDD));

	for (int rule = 0; rule < VBOARD_NUM_ALL_RULES; rule++)
		if (lacking(rule))
			findings.skipped |= BIT(rule);

	edge_file = open_scratch("all", "edges");
	tally_open(&of_edges);
	of_edges.rules.on_edge = write_edge;
	vboard_rules_start(&of_edges.rules, findings.starts_high | assumed);
	play_edges(&of_edges.rules);
	vboard_rules_overdue(&of_edges.rules, findings.length, 0);
	if (ferror(edge_file) || fclose(edge_file))
		fail("cannot write a temporary file in OUT: %s", strerror(errno));

	note_short_off_time();
	for (int rule = 0; rule < VBOARD_NUM_ALL_RULES; rule++)
		if (findings.sheet->limit[rule].applies)
			print_rule(rule);
}
