// SPDX-License-Identifier: GPL-2.0-only
/* Which kind of signal a channel carries, and the edges of the plain kinds. */

#include "signals.h"

#define LONGEST_CHATTER	(100 * MS)	/* of one edge */
#define LONGEST_FRAME	(30 * MS)
#define AUX_BIT_GAP	(30 * US)
#define AUX_GLITCH	(5 * US)
#define HPD_INTERRUPT	(2 * MS)	/* a panel asks for attention with a low this short */
#define HPD_GLITCH	(5 * MS)	/* and may show a high this short as it powers up */

/* Whether the channel has the pulses of video or AUX themselves, and not a flag for them. */
static bool is_traffic(struct line *line)
{
	struct burst b;

	while ((b = line_next_burst(line)).count) {
		s64 length = b.last - b.first;

		if (line->signal == VBOARD_AUX ? b.count >= 16 :
		    (b.count >= 16 && length > 2 * LONGEST_FRAME) ||
		    (b.count >= 64 && length > 2 * LONGEST_BOUNCE))
			return true;
	}

	return false;
}

static void read_traffic(struct line *line)
{
	struct burst b;

	while ((b = line_next_burst(line)).count) {
		/* Video may start and stop in the silence between two of its pulses. */
		s64 silence = line->signal == VBOARD_VIDEO ? b.longest_gap : 0;

		if (b.count < (line->signal == VBOARD_AUX ? 16 : 4) ||
		    (line->signal == VBOARD_VIDEO && b.last - b.first <= GLITCH)) {
			if (b.count > 1)
				line_count_glitch(line, b.first);
			continue;
		}

		if (b.first <= b.longest_gap + capture.period)
			findings.starts_high |= BIT(line->signal);
		else
			queue_edge(edge_between(line->signal, true, b.first - silence, b.first), 0);

		if (findings.length - b.last > b.longest_gap + capture.period)
			queue_edge(edge_between(line->signal, false, b.last, b.last + silence), 0);
	}
}

static void refuse_chatter(struct line line)
{
	struct burst b;

	while ((b = line_next_burst(&line)).count)
		if (b.last - b.first > LONGEST_CHATTER)
			fail("%s pulses for %lld ms. Is \"%s\" the right channel?",
			     vboard_pin_names[line.signal], (b.last - b.first) / MS,
			     capture_channel_name(line.signal));
}

static void read_level(struct line *line)
{
	struct vboard_edge edge = line_next_edge(line), next;

	if (line->starts_high)
		findings.starts_high |= BIT(line->signal);

	for (; edge.at; edge = next) {
		next = line_next_edge(line);

		if (line->signal == VBOARD_HPD && next.at &&
		    next.at - edge.at <= (edge.high ? HPD_GLITCH : HPD_INTERRUPT)) {
			line_count_glitch(line, edge.at);
			next = line_next_edge(line);
		} else {
			queue_edge(edge, 0);
		}
	}
}

static bool is_rail(int signal)
{
	return traces[signal].analogue &&
	       (signal == VBOARD_VLED || (signal == VBOARD_VDD && !capture.vdd_is_switch));
}

static bool may_be_traffic(int signal)
{
	return signal == VBOARD_VIDEO || signal == VBOARD_AUX;
}

void read_signal(int signal)
{
	struct levels levels = find_levels(signal);
	struct line line, traffic, trial;

	line_open_halfway(&line, signal, levels.on);
	trial = line;
	if (!line_next_transition(&trial))
		note("%s is %s all the time.", vboard_pin_names[signal],
		     line.starts_high ? "high" : "low");

	if (signal == VBOARD_PWM) {
		read_pwm(levels.on);
		return;
	}

	traffic = line;
	traffic.burst_gap = signal == VBOARD_AUX ? AUX_BIT_GAP : LONGEST_FRAME;
	trial = traffic;
	if (may_be_traffic(signal) && is_traffic(&trial)) {
		read_traffic(&traffic);
		line_note_glitches(&traffic);
		return;
	}

	if (signal == VBOARD_AUX) {
		line.burst_gap = AUX_GLITCH;
		line.glitch = AUX_GLITCH;
	}
	refuse_chatter(line);

	if (is_rail(signal)) {
		read_rail(signal, levels);
	} else {
		read_level(&line);

		/* The gaps between transfers are as short as spikes. */
		if (signal != VBOARD_AUX)
			line_note_glitches(&line);
	}
}
