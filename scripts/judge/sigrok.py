# SPDX-License-Identifier: GPL-2.0-only
"""A sigrok session (.sr), as the raw samples that judge/samples.c takes.

sigrok-cli reads the description and the logic channels. Release 0.7 prints analogue samples only
rounded, so those come straight from the zip file. It also passes over damaged data in silence, so
what it gives is held against the zip file's checksums.
"""

import contextlib
import re
import subprocess
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from machine import host

BLOCK = 1 << 18
FLOAT_SIZE = 4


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
            ValueError, OSError) as error:
        raise Unreadable(f"it is cut short or damaged ({error})") from None


class Session:
    def __init__(self, path: Path):
        self.path = path
        with explained(), zipfile.ZipFile(path) as archive:
            self.members = archive.infolist()
        if "metadata" not in (member.filename for member in self.members):
            raise Unreadable("it is a zip file, but not from sigrok: export it as CSV or VCD")

        _, self.shown = host.attempt("sigrok-cli", "-i", path, "--show")
        self.channels = re.findall(r"^- (.*): (logic|analog)$", self.shown, re.M)
        if not self.channels:
            raise Unreadable("it is damaged, or sigrok-cli finds no channel in it")

    def shown_number(self, label: str) -> int:
        found = re.search(rf"^{label}: (\d+)$", self.shown, re.M)
        return int(found[1]) if found else 0

    def is_logic(self, channel: int) -> bool:
        return bool(self.channels[channel][1] == "logic")

    def parts(self, channel: int) -> list[zipfile.ZipInfo]:
        """The members that hold a channel's samples, in order."""
        stem = "logic-1" if self.is_logic(channel) else f"analog-1-{channel + 1}"
        numbered = {int(found[1] or 1): member for member in self.members
                    if (found := re.fullmatch(rf"{stem}(?:-(\d+))?", member.filename))}
        if sorted(numbered) != list(range(1, len(numbered) + 1)):
            raise Unreadable("it is damaged: some of its samples are missing")
        return [numbered[number] for number in sorted(numbered)]

    def description(self) -> bytes:
        unit = self.shown_number("Logic unitsize")
        lines = [f"{self.shown_number('Samplerate')} {unit} {len(self.channels)}"]
        logic = None
        for channel, (name, kind) in enumerate(self.channels):
            if kind == "logic" and logic is None:
                logic = sum(part.file_size for part in self.parts(channel)) // (unit or 1)
            samples = logic if kind == "logic" else (
                sum(part.file_size for part in self.parts(channel)) // FLOAT_SIZE)
            lines.append(f"{kind} {samples} {name or '?'}")
        return "".join(line + "\n" for line in lines).encode()

    def samples(self, channel: int) -> Iterator[bytes]:
        size = self.shown_number("Logic unitsize") if self.is_logic(channel) else FLOAT_SIZE
        parts = self.parts(channel)
        if any(part.file_size % size for part in parts):
            raise Unreadable("it is damaged: it ends in the middle of a sample")
        return self.logic_blocks(parts) if self.is_logic(channel) else self.analogue_blocks(parts)

    def logic_blocks(self, parts: list[zipfile.ZipInfo]) -> Iterator[bytes]:
        with subprocess.Popen(["sigrok-cli", "-i", self.path, "-O", "binary"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as reader:
            assert reader.stdout
            try:
                for part in parts:
                    checksum = 0
                    for left in range(part.file_size, 0, -BLOCK):
                        block = reader.stdout.read(min(left, BLOCK))
                        checksum = zlib.crc32(block, checksum)
                        if len(block) < min(left, BLOCK) or (left <= BLOCK and
                                                             checksum != part.CRC):
                            raise Unreadable(f"it is damaged: {part.filename} has a wrong checksum")
                        yield block
            finally:
                # It would go on to print the analogue samples.
                reader.kill()

    def analogue_blocks(self, parts: list[zipfile.ZipInfo]) -> Iterator[bytes]:
        with explained(), zipfile.ZipFile(self.path) as archive:
            for part in parts:
                with archive.open(part) as file:
                    size = 0
                    while block := file.read(BLOCK):
                        size += len(block)
                        yield block
                if size != part.file_size:
                    raise Unreadable(f"it is damaged: {part.filename} is too short")
