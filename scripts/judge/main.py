# SPDX-License-Identifier: GPL-2.0-only
"""Hold a capture of a real board's pins against a panel's datasheet."""

import os
import tempfile
from pathlib import Path

from guests import guest
from judge import program, sigrok, verdict
from machine import host
from reports import diagram

USAGE = 'make judge PANEL=b140htn01-3 CAPTURE=boot.sr [CHANNELS="VDD=D0,PWM=Channel 3"]'


def chosen_panel() -> str:
    given = os.environ.get("PANEL", "")
    panel = given.strip().lower().removeprefix("auo,").translate(str.maketrans(". _", "---"))
    if panel not in guest.panels():
        raise host.Error(f"PANEL={given} is not one of {', '.join(guest.panels())}. Use: {USAGE}")
    return panel


def chosen_capture() -> Path:
    given = os.environ.get("CAPTURE")
    if not given:
        raise host.Error(f"CAPTURE is not given. Use: {USAGE}")
    path = Path(os.path.expanduser(given))
    if not path.is_file():
        raise host.Error(f"CAPTURE={given} " +
                         ("is not a plain file" if path.exists() else "does not exist"))
    return path


def draw(panel: str, capture: Path, found: verdict.Verdict, scratch: Path) -> str:
    rows = dict(found.channels)
    if {"VLED", "PWM", "LED_EN"} <= rows.keys():
        rows["LIGHT"] = ""
    return diagram.draw(f"auo,{panel}: {capture.name}", program.edges(scratch), found.spans(),
                        found.rules, rows=rows, zero=-found.start,
                        source="PWM is drawn high while it runs.")


def main() -> int:
    panel, capture = chosen_panel(), chosen_capture()
    picture = host.OUT / f"{capture.name}.svg"
    try:
        program.install_tools(for_sessions=sigrok.is_session(capture))
        host.OUT.mkdir(parents=True, exist_ok=True)
        picture.unlink(missing_ok=True)
        # Not in /tmp, which may be memory.
        with tempfile.TemporaryDirectory(prefix="judge-", dir=host.OUT) as scratch:
            found = program.run(program.build(), panel, capture, Path(scratch),
                                os.environ.get("CHANNELS", ""), os.environ.get("RATE", ""))
            picture.write_text(draw(panel, capture, found, Path(scratch)), encoding="utf-8")
    except OSError as error:
        raise host.Error(f"cannot use {error.filename or picture}: {error.strerror}") from None

    host.say(f"{verdict.report(found)}\nDiagram: {picture}")
    if not found.names("kept") and not found.names("BROKEN"):
        raise host.Error("no rule could be judged: " + (
            "the samples are too coarse" if found.names("too coarse") else
            "the capture lacks the signals or the edges that the rules need"))
    return bool(found.names("BROKEN"))


if __name__ == "__main__":
    host.main(main)
