# SPDX-License-Identifier: GPL-2.0-only
"""Fit a board's device tree to a panel, and say what was done and what is left."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from convert import board, ours, overlay, source, stock, tree
from convert.plan import Plan
from machine import host
from panels import models

# Only root can read the first. The second is the same tree, as a folder.
RUNNING = (Path("/sys/firmware/fdt"), Path("/sys/firmware/devicetree/base"))
BOOT = Path("/boot")
MOST_BYTES = 64 << 20


@dataclass(frozen=True)
class Result:
    panel: board.Panel
    plan: Plan
    files: dict[str, bytes]
    holds_phandle: bool


def plan_for(given: tree.Tree, model: models.Model, node: str,
             keep: bool) -> tuple[board.Panel, Plan]:
    """`keep` is STOCK=1."""
    panel, plan = board.find(given, model, node), Plan()
    (stock if keep else ours).convert(plan, panel, model)
    if not panel.node.okay:
        plan.set(panel.node, {"status": "okay"}, "The node is enabled.")
    source.check(plan, panel, model)
    if not keep:
        source.advise(plan, panel)
    return panel, plan


def convert(given: tree.Tree, model: models.Model, node: str = "", keep: bool = False) -> Result:
    panel, plan = plan_for(given, model, node, keep)
    machine = (*given.root.strings("model"), given.root.kind or "this board")[0]
    title = f"An AUO {model.name} on {machine}{', with the stock driver' * keep}."
    return Result(panel, plan, *overlay.files(given, plan, title))


def read(path: Path) -> tree.Tree:
    if path.is_dir():
        if not (path / "#address-cells").exists():
            raise host.Error(f"{path} is a folder, and not a device tree")
        tree.tools()
        with tempfile.TemporaryDirectory() as scratch:
            overlay.run("dtc", "-q", "-f", "-I", "fs", "-O", "dtb", "-o", f"{scratch}/dtb", path)
            return tree.Tree(Path(scratch, "dtb").read_bytes(), str(path))

    with path.open("rb") as file:
        blob = file.read(MOST_BYTES)
    if not blob.startswith(tree.MAGIC) and (path.suffix.startswith(".dts") or b"/dts-v1/" in blob):
        raise host.Error(f"{path} is a source file. Compile it with `make dtbs` in the kernel, or, "
                         f"if it has no #include, with `dtc -@ -O dtb -o board.dtb {path}`")
    found = tree.Tree(blob, str(path))
    if any("__overlay__" in child.children for child in found.root.children.values()):
        raise host.Error(f"{path} is an overlay. Put it on the board's tree first, with "
                         f"`fdtoverlay -i board.dtb -o whole.dtb {path}`")
    if "images" in found.root.children and "configurations" in found.root.children:
        raise host.Error(f"{path} is a FIT image. Take the board's tree out of it with dumpimage")
    return found


def input_path() -> Path:
    if given := os.environ.get("DTB"):
        return Path(os.path.expanduser(given))
    for path in RUNNING:
        if os.access(path, os.R_OK):
            return path
    raise host.Error("this machine did not boot with a device tree: give DTB=<board.dtb>")


def write(files: Mapping[str, bytes], given: Path) -> None:
    """Each file is replaced whole, so that a link in OUT leads the write nowhere else."""
    if host.OUT.is_relative_to(BOOT.resolve()):
        raise host.Error(f"OUT={host.OUT} is in {BOOT}, which this command never changes")
    wanted = {host.OUT / name: content for name, content in files.items()}
    for path, content in list(wanted.items()):
        if path.is_dir():
            raise host.Error(f"{path} is a folder")
        if path.exists() and path.samefile(given):
            if content != path.read_bytes():
                raise host.Error(f"the result would replace its input, {given}: give another OUT=")
            # These are the results that made the input, and say more than the new ones.
            wanted = {path: content for path, content in wanted.items() if not path.exists()}
    host.OUT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=host.OUT) as scratch:
        for path, content in wanted.items():
            Path(scratch, path.name).write_bytes(content)
        for path in wanted:
            Path(scratch, path.name).replace(path)


def booting(result: Result, running: bool) -> list[str]:
    whole = ("Put converted.dtb in the place of the board's DTB, and keep a copy of the old one."
             if not running else
             "converted.dtb holds this boot's settings: to boot a whole tree, run again with DTB=.")
    if not result.plan.overlay_is_enough:
        return ["The overlay is not enough here, as it cannot delete.", whole]
    return ["U-Boot: copy panel.dtbo to /boot, and add `fdtoverlays /boot/panel.dtbo` to the entry "
            "in extlinux.conf (no /boot in that line if /boot is a partition).",
            "Armbian: copy it to /boot/overlay-user/, and add `panel` to `user_overlays=` in "
            "/boot/armbianEnv.txt.",
            "Raspberry Pi: copy it to /boot/firmware/overlays/, and add `dtoverlay=panel` to "
            "config.txt, after the display's own overlay.", f"Other loaders: {whole}",
            *["panel.dtbo holds a phandle of this very tree. Convert again whenever a kernel "
              "update replaces the DTB, before you reboot."] * result.holds_phandle]


def report(result: Result, model: models.Model, keep: bool, running: bool) -> list[str]:
    plan = result.plan
    deleted: dict[tree.Node, list[str]] = {}
    for node, name in plan.deletions:
        deleted.setdefault(node, []).append(name)
    changed = [*((change.node, change.why) for change in plan.changes if change.is_new),
               *((node, f"Deleted from converted.dtb: {', '.join(names)}.")
                 for node, names in deleted.items())]
    sections = {
        "Changed": [why if node is result.panel.node else f"{node}: {why}" for node, why in changed]
        or ["Nothing."],
        "Check these yourself": plan.doubts,
        "Rules that the stock driver may not keep": [
            f"{', '.join(dict.fromkeys(plan.unkept)) or 'None that the tree shows'}."] * keep,
        f"Wrote {', '.join(result.files)} to {host.OUT}. To boot the result" +
        ("" if keep else ", install the module, and then"): booting(result, running)}
    return [f"{model.name} at {result.panel}",
            *(line for title, lines in sections.items() if lines
              for line in ("", f"{title}:", *(f"- {line}" for line in lines)))]


def main() -> None:
    try:
        model = models.find(os.environ.get("PANEL", ""))
        if (keep := os.environ.get("STOCK") or "0") not in ("0", "1"):
            raise host.Error(f"STOCK={keep} is not 1 or 0")
        path = input_path()
        result = convert(read(path), model, os.environ.get("NODE", "").strip(), keep == "1")
        write(result.files, path)
    except OSError as error:
        raise host.Error(overlay.printable(
            f"cannot use {error.filename or host.OUT}: {error.strerror}")) from None
    except host.Error as error:
        raise host.Error(overlay.printable(str(error))) from None
    for line in report(result, model, keep == "1", running=path in RUNNING or path.is_dir()):
        host.say(overlay.printable(line))


if __name__ == "__main__":
    host.main(main)
