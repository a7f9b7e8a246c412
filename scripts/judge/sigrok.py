# SPDX-License-Identifier: GPL-2.0-only
"""A sigrok session (.sr), as the raw samples that c/2-readers/samples.c takes.

It is a zip file: a description in INI form, and the samples in numbered parts.
"""

import configparser
import contextlib
import errno
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

BLOCK = 1 << 18
FLOAT_SIZE = 4
LONGEST_METADATA = 1 << 20


class Unreadable(Exception):
    """What is wrong with the file."""


def is_session(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\x03\x04"


@contextlib.contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError,
            ValueError, OSError, configparser.Error) as error:
        # -4 is zlib's Z_MEM_ERROR.
        if getattr(error, "errno", 0) == errno.ENOMEM or str(error).startswith("Error -4 "):
            raise MemoryError from None
        raise Unreadable(f"it is cut short or damaged ({error})") from None


class Session:
    """Channels count from 0, the logic ones first. The description counts from 1."""

    def __init__(self, path: Path):
        self.path = path
        with explained(), zipfile.ZipFile(path) as archive:
            self.members = archive.infolist()
            if "metadata" not in archive.namelist():
                raise Unreadable("it is a zip file, but not from sigrok: export it as CSV or VCD")
            with archive.open("metadata") as file:
                lines = file.read(LONGEST_METADATA).decode(errors="replace").split("\n")

            metadata = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
            metadata.read_file(line.strip() for line in lines)
            device = dict(metadata.items("device 1"))
            self.rate = device.get("samplerate", "")
            self.unit = max(int(device.get("unitsize", 0)), 0)

        self.channels = {int(found[2]) - 1: (found[1] == "probe", name.replace("\\s", " "))
                         for key, name in device.items()
                         if (found := re.fullmatch(r"(probe|analog)([1-9]\d{0,3})", key))}
        if not self.channels:
            raise Unreadable("it is damaged: it names no channel")

    def is_logic(self, channel: int) -> bool:
        return self.channels[channel][0]

    def parts(self, channel: int) -> list[zipfile.ZipInfo]:
        """The members that hold a channel's samples, in order."""
        stem = "logic-1" if self.is_logic(channel) else f"analog-1-{channel + 1}"
        numbered = {int(found[1] or 1): member for member in self.members
                    if (found := re.fullmatch(rf"{stem}(?:-(\d+))?", member.filename))}
        if sorted(numbered) != list(range(1, len(numbered) + 1)):
            raise Unreadable("it is damaged: some of its samples are missing")
        return [numbered[number] for number in sorted(numbered)]

    def count(self, channel: int) -> int:
        size = self.unit if self.is_logic(channel) else FLOAT_SIZE
        total = sum(part.file_size for part in self.parts(channel))
        if size and total % size:
            raise Unreadable("it is damaged: it ends in the middle of a sample")
        return total // size if size else 0

    def description(self) -> bytes:
        total = max(self.channels) + 1
        logic = next((self.count(i) for i in self.channels if self.is_logic(i)), 0)
        lines = [f"{self.unit} {total} {self.rate}"]
        for channel in range(total):
            is_logic, name = self.channels.get(channel, (True, ""))
            lines.append(f"logic {logic} {name}" if is_logic else
                         f"analog {self.count(channel)} {name}")
        return "".join(line + "\n" for line in lines).encode()

    def samples(self, channel: int) -> Iterator[bytes]:
        with explained(), zipfile.ZipFile(self.path) as archive:
            for part in self.parts(channel):
                with archive.open(part) as file:
                    size = 0
                    while block := file.read(BLOCK):
                        size += len(block)
                        yield block
                if size != part.file_size:
                    raise Unreadable(f"it is damaged: {part.filename} is too short")
