// SPDX-License-Identifier: GPL-2.0-only
/*
 * Linked into the driver that "make mutate" builds. It chooses the mutant, and
 * records which ones a test could notice.
 */

#include <linux/module.h>
#include <linux/workqueue.h>

#include "mutant-switch.h"

/* Longer than any test leaves the driver alone. */
#define PATIENCE (200 * HZ)
/* Far more than all the tests take together. */
#define MOST_STEPS 20000000

static unsigned int mutant = NO_MUTANT;
module_param(mutant, uint, 0444);

static bool reached[NUM_MUTANTS];
module_param_array(reached, bool, NULL, 0444);

static unsigned int steps;
module_param(steps, uint, 0444);

int is_mutant(unsigned int number)
{
	reached[number] = true;

	/* In a loop that never sleeps the guest's clock crawls, so no timeout would end it. */
	if (++steps > MOST_STEPS)
		panic("this mutant never ends");

	return number == mutant;
}

static void check_progress(struct work_struct *work)
{
	static unsigned int steps_before;

	if (steps == steps_before)
		panic("this mutant hangs");

	steps_before = steps;
	schedule_delayed_work(to_delayed_work(work), PATIENCE);
}

static DECLARE_DELAYED_WORK(watchdog, check_progress);

void start_mutant(void)
{
	choose_table(mutant);
	schedule_delayed_work(&watchdog, PATIENCE);
}

void end_mutant(void)
{
	cancel_delayed_work_sync(&watchdog);
}
