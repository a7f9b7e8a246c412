# SPDX-License-Identifier: GPL-2.0-only
"""The script that finds mutants in C finds each kind, and the C that it writes does as it says."""

import fixtures
from machine import host
from mutate import mutants
from panels import models

SOURCE = r"""
static int total;

/* if (in_a_comment) call(); */
static int add(int n)
{
    total += n + sizeof("if (in_a_string) ( ;") * 0 + (')' & 0);

    return total;
}

static int run(int n)
{
    int ret;

    if (n > (1 + 1) &&
        n < 9)
        add(1);
    else
        add(10);

    ret = add(100);
    ret = add(0) ?:
          add(0);
    do {
        n--;
    } while (n > 100);

    return ret;
}
""".replace("    ", "\t")
MAIN = r"""
#include <stdio.h>
int main(void)
{
    for (chosen = -1; chosen < 4; chosen++) {
        total = 0;
        printf("%d ", run(5));
    }
}
"""


class Mutants(fixtures.Case):
    def test_conditions_and_calls_are_found(self):
        self.assertEqual([site.label for site in mutants.sites(SOURCE)],
                         ["run: not (n > (1 + 1) && n < 9)", *["run: no add()"] * 3,
                          "run: not (n > 100)"])

    def test_each_number_chooses_its_mutant(self):
        host.install("gcc", "libc6-dev")
        (self.scratch / "a.c").write_text("static int chosen;\n#define is_mutant(n) (n == chosen)\n"
                                          + mutants.with_switches(SOURCE, 0) + MAIN)
        host.run("gcc", "-w", "a.c", cwd=self.scratch)
        self.assertEqual(host.run(self.scratch / "a.out"), "101 110 100 101 1 ")

    def test_open_bracket_is_named(self):
        with self.assertRaisesRegex(host.Error, "no bracket closes"):
            mutants.sites("void f(void)\n{\n\tif (a(b)\n\t\treturn;\n}\n")

    def test_each_table_differs_in_one_place(self):
        text = models.TABLE.read_text()
        changed = list(mutants.tables(text))
        self.assertEqual(len({table.text for table in changed} - {text}), len(changed))
        self.assertEqual({table.label.partition(":")[0] for table in changed},
                         {model.id for model in models.load()})
        self.assertIn("b140xw01-v4: VIDEO_TO_VDD_OFF 500 -> 250", [t.label for t in changed])
        for table in changed:
            others = [model for model in models.parse(table.text) if model not in models.load()]
            self.assertLessEqual(len(others), 1, table.label)
