# SPDX-License-Identifier: GPL-2.0-only
"""Build and run the program in judge/, which shares its rules with the simulated panel."""

import contextlib
import hashlib
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO

from judge import sigrok
from judge.verdict import Check, Verdict
from machine import host
from reports import pins

HOME, RULES = host.ROOT / "scripts/judge/c", host.ROOT / "kunit/rules"
SOURCES = [*sorted(HOME.rglob("*.[ch]")),
           *(RULES / name for name in ("rules.c", "rules.h", "sheets.c"))]
FLAGS = ("-std=gnu11", "-D_GNU_SOURCE", "-D_FILE_OFFSET_BITS=64", "-Wall")
OPTIMISED = ("-O2", "-flto")


def install_tools(for_sessions: bool) -> None:
    """A machine that has the tools already need not be Debian."""
    compiles = shutil.which("gcc") and not host.attempt("gcc", "-E", "-",
                                                        stdin="#include <math.h>")[0]
    missing = [] if compiles else ["gcc", "libc6-dev"]
    if for_sessions and not shutil.which("sigrok-cli"):
        missing.append("sigrok-cli")
    if missing:
        host.install(*missing)


def build(options: Sequence[str] = OPTIMISED) -> Path:
    def compile_into(folder: Path) -> None:
        host.run("gcc", *FLAGS, *options, f"-I{HOME}", f"-I{RULES}", "-include", "1-base/kernel.h",
                 "-o", folder / "judge", *(path for path in SOURCES if path.suffix == ".c"), "-lm")

    digest = hashlib.sha256(b"".join(path.read_bytes() for path in SOURCES))
    digest.update(repr((FLAGS, options)).encode())
    return host.cached(f"judge/{digest.hexdigest()[:16]}", compile_into) / "judge"


def send(blocks: Iterable[bytes], pipe: IO[bytes]) -> None:
    # If the program has refused the capture, its next line says why.
    with contextlib.suppress(BrokenPipeError):
        for block in blocks:
            pipe.write(block)
        pipe.flush()


def converse(command: list[str], session: sigrok.Session | None) -> list[tuple[str, str]]:
    """Give the program the samples that it asks for. Return its lines, as kind and rest."""
    lines = []
    with contextlib.suppress(BrokenPipeError), subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin and child.stdout
        if session:
            send([session.description()], child.stdin)
        for line in child.stdout:
            kind, _, rest = line.decode(errors="replace").removesuffix("\n").partition(",")
            if kind == "send" and session:
                send(session.samples(int(rest)), child.stdin)
            lines.append((kind, rest))
    if child.wait() and "error" not in dict(lines):
        lines.append(("error", f"the program in judge/ failed with status {child.returncode}"))
    return lines


def parse(lines: list[tuple[str, str]]) -> Verdict:
    def rows(wanted: str) -> list[list[str]]:
        return [rest.split(",") for kind, rest in lines if kind == wanted]

    start, length, period, period_is_known = map(int, rows("times")[0])
    return Verdict(start, length, period, bool(period_is_known),
                   {signal: ",".join(name) for signal, *name in rows("channel")},
                   [pins.parse_rule(row) for row in rows("rule")],
                   [Check(name, *map(int, numbers)) for name, *numbers in rows("check")],
                   [rest for kind, rest in lines if kind == "note"])


def run(program: Path, panel: str, capture: Path, scratch: Path, channels: str = "",
        rate: str = "") -> Verdict:
    """Judge a capture. Its edges stay in `scratch`, for edges() to read."""
    try:
        session = sigrok.Session(capture.absolute()) if sigrok.is_session(capture) else None
        lines = converse([str(program), panel, "-" if session else str(capture.absolute()),
                          channels, rate, str(scratch)], session)
    except sigrok.Unreadable as error:
        raise host.Error(f"{capture}: {error}") from None
    except OSError as error:
        raise host.Error(f"{capture}: {error.strerror}") from None
    if "error" in dict(lines):
        raise host.Error(f"{capture}: {dict(lines)['error']}")
    return parse(lines)


def edges(scratch: Path) -> Iterator[pins.Edge]:
    with (scratch / "all-edges").open() as file:
        for pin, at, level in (line.split(",") for line in file):
            yield pins.Edge(pin, int(at), int(level))
