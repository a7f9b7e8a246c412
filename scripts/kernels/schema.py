# SPDX-License-Identifier: GPL-2.0-only
"""dt-schema in a version that knows today's kernels, and the binding checked with it."""

import re
import shutil
from pathlib import Path

from machine import archive, host

BINDING = host.ROOT / "dt-bindings" / "auo,notebook-panel.yaml"
IN_TREE = Path("Documentation/devicetree/bindings")


def properties() -> set[str]:
    """The properties and children that the binding allows a panel's node."""
    listing = re.split(r"(?m)^\S", BINDING.read_text().partition("\nproperties:\n")[2])[0]
    return set(re.findall(r"(?m)^  ([\w,-]+):", listing))


def environment(suite: str = archive.BACKPORTS) -> dict[str, str]:
    """Debian 12's dt-schema is too old, so a newer one runs on the Python of its own suite."""
    host.install("device-tree-compiler", "yamllint")

    def fetch(root: Path) -> None:
        host.say("Fetching dt-schema")
        with archive.opened(suite) as debian:
            load = debian.unpack_runnable(root, "dt-schema")
        for tool in root.glob("usr/bin/dt-*"):
            archive.write_launcher(root, tool.name, f'env PYTHONHOME="$root/usr" {load} '
                                   f'"$root/usr/bin/python3" "$root/usr/bin/{tool.name}"')

    tools = host.cached(f"dt-schema-{suite}", fetch)
    return {"PATH": f"{tools}/launch:/usr/bin:/bin",
            "PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""}


def gather(tree: Path, folder: Path) -> Path:
    """Put the binding among those that it and the examples refer to. Returns its path."""
    for name in ("display/panel/panel-common.yaml", "display/panel/panel-timing.yaml",
                 "display/panel/display-timings.yaml", "display/bridge/lvds-codec.yaml",
                 "leds/backlight/pwm-backlight.yaml", "leds/backlight/common.yaml",
                 "media/video-interfaces.yaml", "regulator/fixed-regulator.yaml",
                 "regulator/regulator.yaml"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(tree / IN_TREE / name, folder / name)
    return Path(shutil.copy(BINDING, folder / "display/panel"))
