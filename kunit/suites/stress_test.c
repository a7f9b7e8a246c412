// SPDX-License-Identifier: GPL-2.0-only
/*
 * Random use from several threads at once: 10,000 steps over all the cases.
 *
 * With more than one CPU the threads truly run together, but the clock is then
 * the host's. So fewer boards are tried, and no maximum time is judged.
 */

#include <linux/prandom.h>
#include <linux/rwsem.h>
#include <linux/workqueue.h>

#include "../rig/rig.h"

#define THREADS			4
#define STEPS_PER_THREAD	125

RIG_WIRING(aux_source_hpd);
RIG_WIRING(inverted);
RIG_WIRING(load_switch);
RIG_WIRING(no_led_enable);

static const struct rig_row for_one_cpu[] = {
	EACH_PANEL, EDP_ON(aux_source_hpd), LVDS_ON(load_switch), ALL_ON(no_led_enable),
	ALL_ON(inverted),
};

static const struct rig_row for_more_cpus[] = {
	MODEL_ON(aux_bus, "b140htn01-3"), LVDS_ON(load_switch),
};

static bool is_parallel(void)
{
	return num_online_cpus() > 1;
}

static const void *RIG_GENERATOR(boards_gen_params)
{
	if (is_parallel())
		return rig_next_case(for_more_cpus, ARRAY_SIZE(for_more_cpus), !prev, desc);

	return rig_next_case(for_one_cpu, ARRAY_SIZE(for_one_cpu), !prev, desc);
}

/* Held for reading by whoever plays user space, which is frozen during suspend. */
static DECLARE_RWSEM(awake);

struct actor {
	struct work_struct work;
	struct rnd_state random;
	struct rig *rig;
	int modes;
};

static int step(struct actor *user, u32 what, u32 value)
{
	if (what < 12)
		return rig_commit(value % user->modes, true);
	if (what < 20)
		return rig_commit(0, false);
	if (what < 30)
		return rig_probe_modes() != user->modes;
	if (what < 45)
		return rig_write_bl_power(value % 4);
	if (what < 55)
		return rig_write_brightness(value % 2);
	if (what < 60) {
		msleep(value % 100);
		return 0;
	}

	return rig_write_brightness(value % 256);
}

static void use_at_random(struct work_struct *work)
{
	struct actor *user = container_of(work, struct actor, work);
	int i;

	for (i = 0; i < STEPS_PER_THREAD; i++) {
		u32 what = prandom_u32_state(&user->random) % 100;
		u32 value = prandom_u32_state(&user->random);

		/* Whatever the seed, each thread suspends and rebinds at least once. */
		if (what == 99 || i == STEPS_PER_THREAD / 3) {
			down_write(&awake);
			rig_suspend(user->rig);
			up_write(&awake);
		} else if (i == 2 * STEPS_PER_THREAD / 3) {
			down_write(&awake);
			rig_rebind(user->rig);
			rig_probe_modes();
			up_write(&awake);
		} else if (what >= 95) {
			/* With the others held back, the pause may outlast the hold of VDD. */
			down_write(&awake);
			KUNIT_EXPECT_EQ(user->rig->test, rig_commit(0, false), 0);
			msleep(value % (2 * RIG_HOLD_MS));
			up_write(&awake);
		} else {
			down_read(&awake);
			KUNIT_EXPECT_EQ(user->rig->test, step(user, what, value), 0);
			up_read(&awake);
		}
	}
}

/* No interleaving breaks a rule, and the panel ends up showing what it was last told. */
static void random_use_keeps_the_rules(struct kunit *test)
{
	struct actor *users = kunit_kcalloc(test, THREADS, sizeof(*users), GFP_KERNEL);
	u64 index = ((const struct rig_case *)test->param_value)->index;
	unsigned int seed = vboard_options.seed;
	struct rig *rig;
	int i, modes, rule;

	kunit_info(test, "seed %u\n", seed);
	KUNIT_ASSERT_NOT_NULL(test, users);
	rig = rig_boot(test);
	rig->tolerated = is_parallel() ? RIG_VDD_MAXIMUMS : 0;
	modes = rig_probe_modes();

	for (i = 0; i < THREADS; i++) {
		users[i].rig = rig;
		users[i].modes = modes;
		prandom_seed_state(&users[i].random, seed + ((index * THREADS + i) << 32));
		INIT_WORK(&users[i].work, use_at_random);
		queue_work_on(i % num_online_cpus(), system_long_wq, &users[i].work);
	}
	for (i = 0; i < THREADS; i++)
		flush_work(&users[i].work);

	rig_bl_power(rig, true);
	rig_brightness(rig, 255);
	rig_on(rig);
	KUNIT_EXPECT_TRUE(test, rig_lit());
	KUNIT_EXPECT_EQ(test, rig_duty_ppm(), 1000000);
	KUNIT_EXPECT_GT(test, rig_power_ups(), 3);
	KUNIT_EXPECT_EQ_MSG(test, vboard_broken() & ~rig->tolerated, 0, "with seed %u", seed);

	/* The rules that have a maximum may also have a minimum. */
	for_each_set_bit(rule, &rig->tolerated, VBOARD_NUM_RULES)
		KUNIT_EXPECT_GE(test, vboard.verdict[rule].least, rig->sheet->limit[rule].min);
}

static struct kunit_case stress_tests[] = {
	RIG_TEST(random_use_keeps_the_rules, boards),
	{ }
};

RIG_SUITE(auo_nb_stress, stress_tests);
