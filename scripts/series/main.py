# SPDX-License-Identifier: GPL-2.0-only
"""Write the patch series for a kernel tree. The tree is only read, and nothing is sent."""

from kernels import kernel
from machine import host
from panels import models
from series import git, mail, tables
from series.draft import TEXT


def main() -> None:
    git.identity()
    tree = kernel.source(kernel.UPSTREAM)
    if host.OUT.is_relative_to(tree):
        raise host.Error(f"OUT={host.OUT} is inside the kernel tree, which is to stay untouched")
    for name in mail.SERIES:
        host.say("\n".join(map(str, mail.write(tree, name, host.OUT / name))))
    for model in models.load():
        if model not in tables.panels():
            host.say(f"tables/ leaves out the {model.name}: write its commit message in "
                     f"{TEXT}/tables/{model.id}.txt")
    host.say("docs/upstream.md says which to send first, and to whom. Nothing is signed off, and "
             "nothing has been built: make check-series does that.")


if __name__ == "__main__":
    host.main(main)
