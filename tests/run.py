# SPDX-License-Identifier: GPL-2.0-only
"""Run the KUnit suites and the whole-system tests side by side, and count them as one."""

import os
import sys
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import fixtures
from guests import field_edids, suites
from machine import host

# Started first, so that no core is left idle at the end.
SLOWEST = ("*", "faults", "reload", "test_pwms", "power", "lifecycle", "node", "stress", "kunit")


def flatten(suite):
    for test in suite:
        yield from flatten(test) if isinstance(test, unittest.TestSuite) else [test]


def run_case(case):
    result = unittest.TestResult()
    case.run(result)
    problems = [f"{test}\n{text}" for test, text in result.failures + result.errors]
    skips = [f"skipped {case.id()}: {reason}" for _, reason in result.skipped]
    return suites.Tally(int(not problems and not skips), int(bool(problems)), len(skips),
                        problems + skips)


def run_suite(name):
    linux = fixtures.linux()
    tally = suites.judge(linux.tree, suites.boot(linux, fixtures.modules(), name))
    if field_edids.find() and any("no file of real EDIDs" in note for note in tally.notes):
        tally.failed += 1
        tally.notes.append(f"{field_edids.find()} did not reach the guest")
    return tally


def timed(job):
    name, function = job
    start = time.monotonic()
    tally = function()
    host.say("\n".join([f"{'FAIL' if tally.failed else 'ok  '} {name}: {tally.passed} passed "
                        f"({time.monotonic() - start:.0f} s)", *tally.notes]))
    return tally


def main():
    install = "--install" in sys.argv
    loader = unittest.TestLoader()
    found = loader.discover(str(host.ROOT / "tests"), "install_*.py" if install else "test_*.py")
    jobs = [(case.id(), partial(run_case, case)) for case in flatten(found)]
    wanted = os.environ.get("TESTS", "")
    # The tests of make judge need no kernel.
    if not install and "judge" not in wanted:
        fixtures.modules()
        jobs += [(f"kunit.{name}", partial(run_suite, name))
                 for name in suites.names(fixtures.linux())]

    jobs = [job for job in jobs if wanted in job[0]]
    if not jobs:
        raise host.Error(f"no test has TESTS={wanted} in its name")
    jobs.sort(key=lambda job: [word not in job[0] for word in SLOWEST])

    with ThreadPoolExecutor(host.JOBS) as pool:
        tallies = list(pool.map(timed, jobs))
    passed, failed, skipped = (sum(getattr(tally, what) for tally in tallies)
                               for what in ("passed", "failed", "skipped"))
    host.say(f"{skipped} skipped\n" * bool(skipped) + f"{passed} passed, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    host.main(main)
