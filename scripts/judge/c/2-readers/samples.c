// SPDX-License-Identifier: GPL-2.0-only
/*
 * Raw samples on standard input, which is how scripts/judge/sigrok.py hands
 * over a sigrok session. It writes these lines first:
 *
 *	<bytes in a sample of all logic channels> <channels> <sample rate, if known>
 *	<"logic" or "analog"> <samples> <name>		for each channel
 *
 * A channel that was not recorded has no name.
 *
 * It answers "send,<channel>" with all samples of that channel: floats in volts,
 * or for a logic channel the bits of all logic channels together.
 */

#include <math.h>
#include <string.h>

#include "readers.h"

#define BLOCK_SIZE	262144
#define STRETCH		256	/* samples */

static struct {
	double rate;
	unsigned int unit_size;
	bool is_logic[MAX_CHANNELS];
	u64 samples[MAX_CHANNELS];
	u64 done, total;
} input;

static union {
	char line[MAX_LINE];
	u8 bytes[BLOCK_SIZE];
	float volts[BLOCK_SIZE / sizeof(float)];
} block;

static void read_description(void)
{
	unsigned int channels;
	int rate;

	if (!fgets(block.line, MAX_LINE, stdin) ||
	    sscanf(block.line, "%u %u%n", &input.unit_size, &channels, &rate) != 2)
		fail("its description cannot be read");
	if (channels > MAX_CHANNELS || input.unit_size > MAX_CHANNELS / 8)
		fail("it has more than %d channels: export only those of the panel", MAX_CHANNELS);
	input.rate = parse_rate(block.line + rate);

	for (unsigned int i = 0; i < channels; i++) {
		u64 samples;
		char kind[8];
		bool logic;
		int name;

		if (!fgets(block.line, MAX_LINE, stdin) || !strchr(block.line, '\n') ||
		    sscanf(block.line, "%7s %llu %n", kind, &samples, &name) != 2)
			fail("the description of its channel %u cannot be read", i + 1);

		*strchr(block.line, '\n') = 0;
		logic = !strcmp(kind, "logic");
		capture_add_channel(block.line + name, NULL,
				    !samples || (logic && i >= 8 * input.unit_size) ?
				    "has no samples" : NULL);
		input.is_logic[i] = logic;
		input.samples[i] = samples;
	}

	input.rate = capture_rate(input.rate);
	if (input.rate < 1)
		fail("it has no time base, as it states no sample rate. " GIVE_RATE);
}

static s64 time_of(u64 sample)
{
	return llround(sample * (SECOND / input.rate));
}

static bool is_logic(int signal)
{
	return capture_has(signal) && input.is_logic[capture.channel_of[signal]];
}

static void scan_logic(int signal, const u8 *samples, u64 first, size_t count)
{
	const u8 *byte = &samples[capture.channel_of[signal] / 8];
	const u8 mask = BIT(capture.channel_of[signal] % 8);
	const size_t size = input.unit_size;
	u8 level = ~*byte & mask;

	for (size_t i = 0; i < count; i++) {
		if ((byte[i * size] & mask) == level)
			continue;

		level ^= mask;
		trace_add_sample(signal, time_of(first + i), level ? LOGIC_ONE : 0);
	}
}

/* Most stretches of a capture hold no change at all, and memcmp() says so fastest. */
static void scan_all_logic(u64 first, size_t count)
{
	const size_t size = input.unit_size;

	for (size_t at = 0; at < count; at += STRETCH) {
		size_t length = min(STRETCH, count - at);
		const u8 *bytes = &block.bytes[at * size];

		if (at && !memcmp(bytes - size, bytes, length * size))
			continue;

		for (int s = 0; s < NUM_SIGNALS; s++)
			if (is_logic(s))
				scan_logic(s, bytes, first + at, length);
	}
}

static void scan_volts(int signal, u64 first, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (i && block.volts[i] == block.volts[i - 1])
			continue;

		if (!(fabsf(block.volts[i]) <= MAX_VOLTS))
			fail("sample %llu of \"%s\" is not a voltage", first + i,
			     capture_channel_name(signal));
		trace_add_sample(signal, time_of(first + i), lrintf(1000 * block.volts[i]));
	}
}

static void receive_samples(int signal)
{
	const size_t size = is_logic(signal) ? input.unit_size : sizeof(float);
	const u64 samples = input.samples[capture.channel_of[signal]];
	const size_t room = BLOCK_SIZE / size;

	printf("send,%d\n", capture.channel_of[signal]);
	fflush(stdout);

	for (u64 at = 0; at < samples; at += room) {
		size_t count = min(room, samples - at);

		if (fread(&block, size, count, stdin) != count)
			fail("it is cut short");

		if (is_logic(signal))
			scan_all_logic(at, count);
		else
			scan_volts(signal, at, count);

		input.done += count;
		show_progress(input.done, input.total);
	}
}

void samples_read(void)
{
	u64 fewest = ULLONG_MAX, most = 0;
	unsigned long to_read = 0;
	bool any_logic = false;

	read_description();
	choose_channels();

	for (int s = 0; s < NUM_SIGNALS; s++) {
		u64 samples;

		if (!capture_has(s) || (any_logic && is_logic(s)))
			continue;

		samples = input.samples[capture.channel_of[s]];
		any_logic |= is_logic(s);
		to_read |= BIT(s);
		input.total += samples;
		fewest = min(fewest, samples);
		most = max(most, samples);
	}

	for (int s = 0; s < NUM_SIGNALS; s++)
		if (to_read & BIT(s))
			receive_samples(s);

	if (fewest != most)
		note("Its channels differ in length, so it is judged to the end of the shortest.");
	capture.last = time_of(fewest - 1);
}
