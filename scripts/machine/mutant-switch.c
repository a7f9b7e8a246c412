// SPDX-License-Identifier: GPL-2.0-only
/*
 * Linked into the driver that "make mutate" builds. It chooses the mutant, and
 * records which ones a test could notice.
 */

#include <linux/module.h>

#include "mutant-switch.h"

static unsigned int mutant = NO_MUTANT;
module_param(mutant, uint, 0444);

static bool reached[NUM_MUTANTS];
module_param_array(reached, bool, NULL, 0444);

static unsigned int steps;
module_param(steps, uint, 0444);

int is_mutant(unsigned int number)
{
	static unsigned int times;

	reached[number] = true;
	steps++;
	if (number != mutant)
		return 0;

	/* A loop that never sleeps would stop the guest's clock, and so KUnit's timeout. */
	if (++times > 200000)
		panic("this mutant never ends");

	return 1;
}

void apply_mutant_table(void)
{
	choose_table(mutant);
}
