# SPDX-License-Identifier: GPL-2.0-only
"""Apply each series to a pristine tree, and check it as a maintainer and a board would."""

import os
import re
import shutil
import sys
from pathlib import Path

import series
from machine import archive, checkers, guest, host, kernel, schema
from patches import driver, tables
from patches.draft import PANELS
from reports import pins

WORK = host.CACHE / "series"
# These are in the tree, but the checks have neither its history nor a binding for "test,".
EXCUSED = "UNKNOWN_COMMIT_ID,UNDOCUMENTED_DT_STRING,FILE_PATH_CHANGES"
DIRECTORIES = (f"{PANELS}/", "drivers/video/backlight/")
BYSTANDERS = re.compile(r"/vdso/|scripts/mod/")
# The board counts VDD as cut when the kernel starts. panel-edp has to power a panel to learn
# its off time, so it is loaded once that has passed.
LIGHT = "sleep 1\ncoldplug\nwith_mode 0 true\nsleep 3\nreport"
# panel-simple cuts VDD by autosuspend, a second after the video. Its patch says so.
KNOWN = {("tables", "b116xtn04-0"): ["video off to VDD off"]}


def passed(what: str, objections: str = "") -> None:
    if objections:
        raise host.Error(f"{what}:\n{objections}")
    host.say(f"ok   {what}")


class Check:
    """A copy of the tree in which git knows just the files that the series change."""

    def __init__(self, pristine: Path) -> None:
        self.author = series.identity()
        self.patches = {name: series.write(pristine, name, WORK / name)[1:]
                        for name in series.SERIES}
        self.tree = host.fresh(WORK / "linux")
        # git replaces the files that it changes, so hard links are safe where they work.
        parts = [part for part in pristine.iterdir() if part.name != ".git"]
        if host.attempt("cp", "-al", *parts, self.tree)[0]:
            host.run("cp", "-a", *parts, host.fresh(self.tree))
        self.git("init")
        # checkpatch asks git for the licences, and for the headers that excuse a mixed-case name.
        self.git("add", "--force", "LICENSES", "include/uapi/drm", *tables.FILES,
                 *driver.FILES)
        self.git("commit", "-m", "pristine")
        self.git("tag", "pristine")
        self.linux = kernel.Kernel(self.tree, WORK / f"build-{kernel.digest(pristine)}")

    def git(self, *arguments: object) -> str:
        return series.git(self.tree, self.author, *arguments)

    def apply(self, patches: list[Path]) -> None:
        self.git("reset", "--hard", "pristine")
        if patches:
            self.git("am", "--whitespace=error", *patches)

    def quick(self) -> None:
        for name, patches in self.patches.items():
            self.apply(patches)
            passed(f"{name}: {len(patches)} patches apply")
            passed(f"{name}: checkpatch --strict", checkers.checkpatch(
                self.tree, "--no-signoff", f"--ignore={EXCUSED}", *patches, cwd=self.tree))
        for patch in self.patches["tables"]:
            if "pwm_bl" in patch.name:
                self.apply([patch])
                self.apply([other for other in self.patches["tables"] if other != patch])
                passed("tables: the pwm_bl fix applies alone, and the rest without it")

    def configure(self) -> None:
        shutil.copyfile(self.linux.objects / "full.config", self.linux.objects / ".config")
        self.linux.make("olddefconfig")

    def build_cleanly(self, what: str) -> None:
        self.configure()
        output = host.run(*self.linux.command("W=1", *checkers.sparse(), *DIRECTORIES))
        # On the way, kbuild checks the vDSO and its own helpers, which no patch touches.
        ours = [line for line in output.splitlines() if not BYSTANDERS.search(line)]
        passed(f"{what}: W=1 and sparse", checkers.sparse_findings("\n".join(ours)))

    def build_each(self, name: str) -> None:
        self.apply([])
        for patch in self.patches[name]:
            self.git("am", patch)
            self.build_cleanly(f"{name}/{patch.name[:40]}")
        changed = [self.tree / file for file in self.git("diff", "--name-only", "pristine").split()]
        passed(f"{name}: kernel-doc", checkers.kernel_doc(
            self.tree, [file for file in changed if file.suffix in (".c", ".h")]))
        self.check_binding(name, next(file for file in changed if file.suffix == ".yaml"))

    def check_binding(self, name: str, binding: Path) -> None:
        host.install("python3-ruamel.yaml")
        # dt-schema 2025.08 crashes on a conflict between two other bindings of Linux 7.3.
        env = schema.environment(archive.TESTING)
        output = host.run(*self.linux.command("dt_binding_check",
                                              f"DT_SCHEMA_FILES=/{binding.name}"), env=env)
        # kbuild ignores the exit status of each checker, so only their words tell.
        passed(f"{name}: dt_binding_check", "\n".join(
            line for line in output.splitlines()
            if line.startswith("Traceback") or binding.stem in line and line[0] != " ")
            if ".example.dtb" in output else f"no example was checked:\n{output}")
        # Strict style is asked of new bindings only.
        style = self.tree / "scripts/dtc/dt-check-style"
        if style.exists() and binding.name == schema.BINDING.name:
            passed(f"{name}: dt-check-style --mode=strict",
                   host.attempt(sys.executable, style, "--mode=strict", binding)[1])

    def kunit(self) -> None:
        """This also builds the kernel that the later steps start from."""
        host.say("Building the patched kernel and running kunit.py (10 minutes the first time)")
        self.apply(self.patches["driver"])
        ours = (self.tree / driver.TESTS / ".kunitconfig").read_text()
        extra = WORK / "guest.config"
        extra.write_text("".join(
            f"{line}\n" for line in (kernel.CONFIGS / "base.config").read_text().splitlines()
            if line.startswith("CONFIG_") and f"{line.partition('=')[0]}=" not in ours))
        output = host.run(
            sys.executable, "tools/testing/kunit/kunit.py", "run", "--arch=arm64", "--timeout=1800",
            f"--cross_compile={kernel.CROSS}", f"--build_dir={self.linux.objects}",
            f"--kunitconfig={driver.TESTS}", f"--kunitconfig={extra}", f"--jobs={host.JOBS}",
            "--qemu_args=-cpu cortex-a53 -icount shift=0,sleep=off", cwd=self.tree)
        shutil.copyfile(self.linux.objects / ".config", self.linux.objects / "full.config")
        splat = guest.SPLAT.search((self.linux.objects / "test.log").read_text(errors="replace"))
        passed("driver: kunit.py: " + re.findall(r"Testing complete\. (.*)", output)[-1],
               f"{splat[0]} in {self.linux.objects}/test.log" if splat else "")

    def light(self, modules: list[Path], board: Path, panel: str,
              compatible: str | None = None) -> guest.Console:
        return guest.boot_board(self.linux.image, modules, self.tree, [board], panel, LIGHT,
                                compatible=compatible, cmdline="kunit.enable=0")

    def light_all(self, name: str, modules: list[Path]) -> None:
        for panel in guest.panels():
            lvds = guest.is_lvds(panel)
            board = {"driver": "plain" if lvds else "aux_bus",
                     "tables": "external" if lvds else "aux_external"}[name]
            console = self.light(modules, guest.WIRINGS / f"{board}.dtso", panel,
                                 "edp-panel" if name == "tables" and not lvds else None)
            rules = pins.rules(console.section("rules"))
            lit = "edge,LIGHT" in console.section("trace")
            broken = [rule.name for rule in rules if rule.broken]
            passed(f"{name}: {panel} lights; rules broken: {', '.join(broken) or 'none'}",
                   "" if lit and broken in ([], KNOWN.get((name, panel))) else pins.table(rules))

    def backlight_order(self, modules: list[Path]) -> str:
        console = self.light(modules, host.ROOT / "kunit/bench/listed_lvds.dtso", "b116xtn04-0")
        edges, _ = pins.trace(console.section("trace"))
        return " ".join(f"{edge.pin}{'+' if edge.level else '-'}" for edge in edges
                        if edge.pin in ("VLED", "PWM", "LED_EN"))

    def build_generic(self, patches: list[Path]) -> list[Path]:
        self.apply(patches)
        self.configure()
        self.linux.make("Image", "modules")
        return self.linux.own_modules() + self.linux.build_modules(
            self.linux.workshop("board") / "kunit", "SUITES=board")

    def full(self) -> None:
        kernel.install_tools()
        guest.install_tools()
        self.kunit()
        self.light_all("driver", [])
        self.build_each("driver")
        self.apply([patch for patch in self.patches["driver"] if "LED-driver" not in patch.name])
        self.build_cleanly("driver, without the backlight patch")

        tables = self.patches["tables"]
        self.build_each("tables")
        right = "VLED+ PWM+ LED_EN+ LED_EN- PWM- VLED-"
        before = self.backlight_order(self.build_generic(tables[1:]))
        passed(f"tables: pwm_bl before the fix: {before}", "nothing to fix" * (before == right))
        modules = self.build_generic(tables)
        after = self.backlight_order(modules)
        passed(f"tables: pwm_bl after the fix:  {after}", f"wanted {right}" * (after != right))
        self.light_all("tables", modules)


def main() -> None:
    series.identity()
    pristine = kernel.source(kernel.UPSTREAM)
    with host.locked("series"):
        check = Check(pristine)
        check.quick()
        if not os.environ.get("QUICK"):
            check.full()


if __name__ == "__main__":
    host.main(main)
