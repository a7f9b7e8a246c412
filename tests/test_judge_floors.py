# SPDX-License-Identifier: GPL-2.0-only
"""The program behind make judge has floors that only look down."""

import graphlib
import re
import unittest

from judge import program

# A function or a variable that other files can use.
PUBLIC = re.compile(r"^(?!static)\w[\w *]*?(\w+)(?:\(|\[\w*\];|;)", re.M)


def floor_of(path):
    return "top" if path.parent == program.HOME else path.parent.name


class Floors(unittest.TestCase):
    def test_no_file_looks_up_and_none_is_in_a_circle(self):
        code = {path: re.sub(r"(?s)/\*.*?\*/", "", path.read_text())
                for path in program.HOME.rglob("*.c")}
        home_of = {name: path for path in code for name in PUBLIC.findall(code[path])}
        uses = {path: {home_of[word] for word in re.findall(r"\w+", code[path])
                       if word in home_of} - {path} for path in code}
        self.assertLessEqual({"fail", "capture", "traces", "findings"}, home_of.keys())
        self.assertEqual([(path.name, used.name) for path in uses for used in uses[path]
                          if floor_of(used) > floor_of(path)], [])
        graphlib.TopologicalSorter(uses).prepare()
