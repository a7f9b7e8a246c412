# SPDX-License-Identifier: GPL-2.0-only
"""Write the two patch series for a kernel tree. The tree is only read, and nothing is sent."""

import os
import re
import shutil
import tempfile
from pathlib import Path

from kernels import kernel
from machine import host
from panels import models
from series import driver, tables
from series.draft import UPSTREAM, Draft, message, panel_list

SERIES = {"tables": (tables.FILES, tables.panels, tables.patches, "PATCH"),
          "driver": (driver.FILES, models.load, driver.patches, "RFC PATCH")}
BENCHMARK = host.ROOT / "docs/benchmark.md"
RULES = "Documentation/process/coding-assistants.rst"


def identity() -> str:
    """Name and address of whoever runs this, as git has it and does not have to guess."""
    host.install("git")
    status, ident = host.attempt("git", "-c", "user.useConfigOnly=true", "var", "GIT_AUTHOR_IDENT",
                                 cwd=host.ROOT)
    if status or "<>" in ident:
        raise host.Error("no git identity to name as author and maintainer: set it with "
                         "git config --global user.name and user.email")
    return ident[:ident.rindex(">") + 1]


def git(folder: Path, author: str, *arguments: object, stdin: str = "") -> str:
    """Run git without the user's settings, which may sign off or sign."""
    name, _, address = author.rstrip(">").rpartition(" <")
    env = {f"GIT_{role}_{what}": value for role in ("AUTHOR", "COMMITTER")
           for what, value in (("NAME", name), ("EMAIL", address))}
    env |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1", "GIT_CONFIG_COUNT": "0",
            "GIT_DIR": f"{folder}/.git", "GIT_WORK_TREE": str(folder)}
    return host.run("git", *arguments, cwd=folder, env=env, stdin=stdin)


def attribution(tree: Path) -> str:
    """The tag that this tree asks of work by a language model, if it asks for one."""
    if given := os.environ.get("ASSISTED_BY"):
        return f"Assisted-by: {given}\n"
    if not (tree / RULES).exists():
        return ""
    form = re.search(r"^ +Assisted-by: (.+)", (tree / RULES).read_text(), re.M)
    if not form or form[1].split()[0] != "LLM":
        raise host.Error(f"{tree / RULES} asks for an attribution that needs your words "
                         f"({form[1] if form else 'see that file'}): set ASSISTED_BY")
    return "Assisted-by: LLM\n"


def times(page: str) -> str:
    """The benchmark's table in the manual, laid out for a cover letter."""
    table = re.search(r"^\| ms \|.*\n(\|.*\n)+", page, re.M)
    if not table:
        raise host.Error(f"{BENCHMARK} has no times for the cover letter")
    head, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]]
                      for line in table[0].splitlines())
    widths = [max(map(len, column)) for column in zip(head, *body)]
    return "\n".join("  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
                     for row in (head, *body))


def write(tree: Path, name: str, folder: Path) -> list[Path]:
    """Replace the patches in `folder` by this series. Returns them, the cover letter first."""
    files, panels, patches, prefix = SERIES[name]
    author, tag = identity(), attribution(tree)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Draft(tree, host.fresh(Path(scratch, "tree")))
        draft.borrow(*files)

        def commit(text: str) -> None:
            git(draft.folder, author, "add", "--force", ".")
            git(draft.folder, author, "commit", "--cleanup=whitespace", "-F", "-", stdin=text)

        git(draft.folder, author, "init")
        commit("base")
        git(draft.folder, author, "tag", "base")
        for text in patches(draft, author):
            commit(text + ("" if "\nFixes: " in text else "\n") + tag)
        git(draft.folder, author, "format-patch", "--cover-letter", "--no-signature",
            f"--subject-prefix={prefix}", "-o", scratch, "base")

        subject, _, body = message(f"{name}/cover", panels=panel_list(panels()),
                                   times=times(BENCHMARK.read_text())).partition("\n\n")
        cover = Path(scratch, "0000-cover-letter.patch")
        text = cover.read_text().replace("*** SUBJECT HERE ***", subject).replace(
            "*** BLURB HERE ***", f"{body}\nMade against Linux {kernel.release(tree)}.")
        if (tree / ".git").exists():
            status, head = host.attempt("git", "rev-parse", "--verify", "HEAD", cwd=tree)
            text += "" if status else f"base-commit: {head}"
        cover.write_text(text)

        folder.mkdir(parents=True, exist_ok=True)
        for old in folder.glob("[0-9][0-9][0-9][0-9]-*.patch"):
            old.unlink()
        return [Path(shutil.copy(patch, folder)) for patch in sorted(Path(scratch).glob("*.patch"))]


def main() -> None:
    identity()
    tree = kernel.source(kernel.UPSTREAM)
    if host.OUT.is_relative_to(tree):
        raise host.Error(f"OUT={host.OUT} is inside the kernel tree, which is to stay untouched")
    for name in SERIES:
        host.say("\n".join(map(str, write(tree, name, host.OUT / name))))
    for model in models.load():
        if model not in tables.panels():
            host.say(f"tables/ leaves out the {model.name}: write its commit message in "
                     f"{UPSTREAM}/tables/{model.id}.txt")
    host.say("Send one of the two, not both, and read docs/upstream.md first. Neither is signed "
             "off, and neither has been built: make check-series does that.")


if __name__ == "__main__":
    host.main(main)
