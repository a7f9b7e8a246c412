# SPDX-License-Identifier: GPL-2.0-only
"""Each series as the files that git send-email takes."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from kernels import kernel
from machine import host
from panels import models
from series import driver, fixes, git, suites, tables
from series.draft import Draft, message, panel_list

RULES = "Documentation/process/coding-assistants.rst"
COVER = "0000-cover-letter.patch"
# A subject that starts so marks one patch as a request for comments.
RFC = "RFC: "


@dataclass(frozen=True)
class Series:
    files: tuple[str, ...]  # of the kernel, which it changes
    patches: Callable[[Draft, str], Iterator[str]]
    panels: Callable[[], list[models.Model]] = models.load
    rfc: bool = False
    apart: bool = False  # each patch is a mail of its own, with no number and no cover letter
    after: str = ""  # the series that it goes on top of


# In the order in which to send them.
SERIES = {"fixes": Series(fixes.FILES, fixes.patches, apart=True),
          "tables": Series(tables.FILES, tables.patches, tables.panels),
          "driver": Series(driver.FILES, driver.patches, rfc=True),
          "tests": Series(driver.FILES, suites.patches, rfc=True, after="driver")}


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


def completed(text: str, tag: str) -> str:
    """A cover letter does not reach git, so each message says how its patch was made."""
    body, mark, rest = text.partition("\nFixes: ")
    return f"{body}\n{message('untested')}\n{mark.lstrip()}{rest}{tag}"


def commit_all(repository: git.Repository, tree: Path, series: Series) -> list[bool]:
    """Commit the series on top of "base". Returns whether each patch is an RFC by itself."""
    draft, tag = Draft(tree, repository.folder), attribution(tree)
    draft.borrow(*series.files)
    if series.after:
        list(SERIES[series.after].patches(draft, repository.author))
    repository.start(".")
    rfcs = []
    for text in series.patches(draft, repository.author):
        repository.commit(completed(text.removeprefix(RFC), tag), ".")
        rfcs.append(text.startswith(RFC))
    return rfcs


def mails(tree: Path, name: str) -> dict[str, str]:
    """The text of each file of a series."""
    series, base = SERIES[name], git.head(tree)
    with tempfile.TemporaryDirectory() as scratch:
        repository = git.Repository(host.fresh(Path(scratch, "tree")), git.identity())
        rfcs = commit_all(repository, tree, series)
        repository("format-patch", "--no-numbered" if series.apart else "--cover-letter",
                   "--no-signature", *["--rfc"] * series.rfc, "-o", scratch, "base")
        found = {file.name: file.read_text() for file in sorted(Path(scratch).glob("*.patch"))}

    footer = f"\nbase-commit: {base}\n" if base else ""
    if series.apart:
        return {file: text.replace("Subject: [", "Subject: [" + "RFC " * rfc, 1) + footer
                for (file, text), rfc in zip(found.items(), rfcs)}
    subject, _, body = message(f"{name}/cover",
                               panels=panel_list(series.panels())).partition("\n\n")
    found[COVER] = found[COVER].replace("*** SUBJECT HERE ***", subject).replace(
        "*** BLURB HERE ***", f"{body}\nMade against Linux {kernel.release(tree)}.") + footer
    return found


def write(tree: Path, name: str, folder: Path) -> list[Path]:
    """Replace the patches in `folder` by this series, and return them."""
    found = mails(tree, name)
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("[0-9][0-9][0-9][0-9]-*.patch"):
        old.unlink()
    for file, text in found.items():
        (folder / file).write_text(text)
    return [folder / file for file in found]
