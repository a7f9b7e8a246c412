# SPDX-License-Identifier: GPL-2.0-only
"""The user's file of real EDIDs: a name and an EDID in hex to a line."""

import codecs
import os
import re
from pathlib import Path

from machine import host

BLOCK, MOST_BLOCKS = 128, 4


def find() -> Path | None:
    given = os.environ.get("FIELD_EDIDS")
    return Path(given).expanduser() if given else None


def read(path: Path) -> str:
    """The file in the one form that the guest reads, less comments and blank lines."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise host.Error(f"cannot read FIELD_EDIDS={path}: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", errors="replace")

    lines = []
    for number, line in enumerate(text.splitlines(), 1):
        if not (words := line.split()) or words[0].startswith("#"):
            continue
        digits = "".join(words[1:]).lower()
        if not re.fullmatch(f"([0-9a-f]{{{2 * BLOCK}}}){{1,{MOST_BLOCKS}}}", digits):
            raise host.Error(f"{path}:{number}: expected a name, and then 1 to {MOST_BLOCKS} "
                             f"blocks of {BLOCK} bytes in hex, but found {line[:40]!r}")
        lines.append(f"{words[0]} {digits}\n")
    if not lines:
        raise host.Error(f"{path} holds no EDID")
    return "".join(lines)
