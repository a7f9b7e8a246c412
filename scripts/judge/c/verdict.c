// SPDX-License-Identifier: GPL-2.0-only
/* Which rules the capture can be held to, and what came of each. */

#include <errno.h>
#include <string.h>

#include "signals.h"

/* The rules, with room for their state. */
struct judge {
	struct vboard_rules rules;
	struct vboard_pin_state pin[VBOARD_NUM_PINS];
	struct vboard_verdict verdict[VBOARD_NUM_ALL_RULES];
};

struct findings findings;

/* Figures are measured before the first edge is known, so they have a judge of their own. */
static struct judge of_figures, of_edges;
static struct vboard_sheet sheet;
static FILE *edge_file;

/* The first check of each rule with each outcome. */
static struct {
	struct vboard_check check;
	bool exists;
} firsts[VBOARD_NUM_ALL_RULES][VBOARD_BROKEN + 1];

static void write_edge(const struct vboard_edge *edge)
{
	fprintf(edge_file, "%s,%lld,%d\n", vboard_pin_names[edge->pin], edge->at, edge->high);
}

static void keep_if_first(const struct vboard_check *check)
{
	if (!firsts[check->rule][check->outcome].exists) {
		firsts[check->rule][check->outcome].check = *check;
		firsts[check->rule][check->outcome].exists = true;
	}
}

static void start(struct judge *judge, unsigned long high)
{
	judge->rules = (struct vboard_rules){
		.sheet = &sheet,
		.pin = judge->pin,
		.verdict = judge->verdict,
		.on_edge = write_edge,
		.on_check = keep_if_first,
		.skipped = findings.skipped,
		.led_en_tied = capture.always_on & BIT(VBOARD_LED_EN),
	};
	vboard_rules_start(&judge->rules, high);
}

void verdict_start(const struct vboard_sheet *of_panel)
{
	/* A sheet counts the off time from the switch, and so allows for the rail to fall. */
	sheet = *of_panel;
	if (!capture.vdd_is_switch)
		sheet.limit[VBOARD_VDD_OFF_TIME].min -= sheet.limit[VBOARD_VDD_FALL].max;

	findings.sheet = &sheet;
	findings.length = capture.last - capture.first;
	edge_file = open_scratch("all", "edges");
	start(&of_figures, 0);
}

void verdict_measure(enum vboard_rule rule, s64 from, s64 at, s64 value, s64 error)
{
	vboard_rules_measure(&of_figures.rules, (struct vboard_check){
		.rule = rule, .from = from, .at = at, .value = value, .error = error
	});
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
	const struct judge *judge = of_figures.verdict[rule].checked ? &of_figures : &of_edges;
	const struct vboard_limit *limit = &sheet.limit[rule];
	struct vboard_verdict verdict = judge->verdict[rule];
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
		const struct vboard_check *c = &firsts[rule][outcome].check;

		if (firsts[rule][outcome].exists)
			printf("check,%s,%d,%lld,%lld,%d,%lld,%lld\n", vboard_rule_names[rule],
			       outcome, c->from, c->at, c->measured, c->value, c->error);
	}
}

static void note_short_off_time(void)
{
	const struct vboard_verdict *off = &of_edges.verdict[VBOARD_VDD_OFF_TIME];
	s64 safe = sheet.limit[VBOARD_VDD_OFF_TIME].min + sheet.limit[VBOARD_VDD_FALL].max;

	if (!capture.vdd_is_switch && !off->broken && off->least < safe)
		note("If VDD is the rail's switch, name it VDD_EN: it must be off for %lld ms.",
		     safe / MS);
}

void verdict_finish(void)
{
	/* The rules that do not name VDD still judge only while it is on. */
	unsigned long assumed = capture.always_on | (capture_has(VBOARD_VDD) ? 0 : BIT(VBOARD_VDD));

	for (int rule = 0; rule < VBOARD_NUM_ALL_RULES; rule++)
		if (lacking(rule))
			findings.skipped |= BIT(rule);

	start(&of_edges, findings.starts_high | assumed);
	queue_play(&of_edges.rules);
	vboard_rules_overdue(&of_edges.rules, findings.length, 0);
	if (ferror(edge_file) || fclose(edge_file))
		fail("cannot write a temporary file in OUT: %s", strerror(errno));

	note_short_off_time();
	for (int rule = 0; rule < VBOARD_NUM_ALL_RULES; rule++)
		if (sheet.limit[rule].applies)
			print_rule(rule);
}
