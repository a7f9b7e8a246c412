# SPDX-License-Identifier: GPL-2.0-only
"""Apply each series to a pristine tree, and check it as a maintainer and a board would."""

import os
import re
import sys
from pathlib import Path

import series.main
from bench import setups
from bench.main import measure
from guests import guest
from kernels import checkers, kernel, schema
from machine import archive, host
from series import driver, modules, tables

WORK = host.CACHE / "series"
# These are in the tree, but the checks have neither its history nor a binding for "test,".
EXCUSED = "UNKNOWN_COMMIT_ID,UNDOCUMENTED_DT_STRING,FILE_PATH_CHANGES"
BYSTANDERS = re.compile(r"/vdso/|scripts/mod/")
MANUAL, EXAMPLE_PANEL = host.ROOT / "docs/upstream.md", "b140htn01-3"


def require(what: str, objections: str = "") -> None:
    """Stop if there are objections, and else say that this step is done."""
    if objections:
        raise host.Error(f"{what}:\n{objections}")
    host.say(f"ok   {what}")


def example() -> str:
    """The manual's edp-panel board, on the virtual SoC."""
    block = MANUAL.read_text().partition("```dts\n")[2].partition("```")[0]
    if not block:
        raise host.Error(f"{MANUAL} has no device tree to boot")
    return (f'/dts-v1/;\n/plugin/;\n#include "soc.dtsi"\n{block}'
            "&display { port { edp_out: endpoint { remote-endpoint = <&panel_in>; }; }; };\n")


class Check:
    """A copy of the tree in which git knows just the files that the series change."""

    def __init__(self, pristine: Path) -> None:
        self.pristine = pristine
        self.author = series.main.identity()
        self.patches = {name: series.main.write(pristine, name, WORK / name)[1:]
                        for name in series.main.SERIES}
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
        self.linux = kernel.Kernel(self.tree, WORK / "build")

    def git(self, *arguments: object) -> str:
        return series.main.git(self.tree, self.author, *arguments)

    def apply(self, patches: list[Path]) -> None:
        self.git("reset", "--hard", "pristine")
        if patches:
            self.git("am", "--whitespace=error", *patches)

    def changed_since(self, commit: str, *suffixes: str) -> list[Path]:
        return [Path(name) for name in self.git("diff", "--name-only", commit).split()
                if name.endswith(suffixes)]

    def quick(self) -> None:
        for name, patches in self.patches.items():
            self.apply(patches)
            require(f"{name}: {len(patches)} patches apply")
            require(f"{name}: checkpatch --strict", checkers.checkpatch(
                self.tree, "--no-signoff", f"--ignore={EXCUSED}", *patches, cwd=self.tree))
        fix, *entries = self.patches["tables"]
        self.apply([fix])
        self.apply(entries)
        require("tables: the pwm_bl fix applies alone, and the rest without it")

    def kunit_py(self, command: str, *arguments: str) -> str:
        return host.run(
            sys.executable, "tools/testing/kunit/kunit.py", command, "--arch=arm64",
            f"--cross_compile={kernel.CROSS}", f"--build_dir={self.linux.objects}",
            f"--kunitconfig={driver.TESTS}", *arguments, cwd=self.tree)

    def reuse_objects(self) -> None:
        """Start from the tests' kernel, so that only the series is left to build."""
        built = kernel.build(tree=self.pristine).objects
        host.run("cp", "-a", f"{built}/.", host.fresh(self.linux.objects))
        # kbuild rebuilds an object whose recorded command has changed, if only in a path.
        for record in self.linux.objects.rglob(".*.cmd"):
            record.write_text(record.read_text().replace(str(built), str(self.linux.objects))
                              .replace(str(self.pristine), str(self.tree)))

    def suites_config(self) -> str:
        """That kernel's options and the suites'. kunit.py keeps a .config that has all it asks."""
        config = (self.linux.objects / ".config").read_text()
        self.apply(self.patches["driver"])
        self.kunit_py("config")
        require("driver: Kconfig gives each option of .kunitconfig")
        return config + (self.linux.objects / "last_used_kunitconfig").read_text()

    def compile(self, what: str, sources: list[Path]) -> None:
        output = host.run(*self.linux.command("W=1", *checkers.sparse(),
                                              *(file.with_suffix(".o") for file in sources)))
        # On the way, kbuild checks the vDSO and its own helpers, which no patch touches.
        ours = [line for line in output.splitlines() if not BYSTANDERS.search(line)]
        require(f"{what}: W=1 and sparse", checkers.sparse_findings("\n".join(ours)))

    def configure(self, config: str) -> None:
        (self.linux.objects / ".config").write_text(config)
        self.linux.make("olddefconfig")

    def compile_each(self, name: str, config: str) -> None:
        """After each patch, compile the files that it changed."""
        self.apply([])
        for patch in self.patches[name]:
            self.git("am", patch)
            if sources := self.changed_since("HEAD^", ".c"):
                if self.changed_since("HEAD^", "Kconfig"):
                    self.configure(config)
                self.compile(f"{name}/{patch.name[:40]}", sources)
        require(f"{name}: kernel-doc", checkers.kernel_doc(
            self.tree, [self.tree / file for file in self.changed_since("pristine", ".c", ".h")]))

    def compile_all(self, config: str) -> None:
        self.compile_each("tables", config)
        self.compile_each("driver", config)

        self.apply(self.patches["driver"][:2])
        self.configure(config.replace(f"{driver.OPTION}_BACKLIGHT=y",
                                      f"{driver.OPTION}_BACKLIGHT=n"))
        self.compile("driver, without its backlight",
                     [file for file in self.changed_since("HEAD^", ".c")
                      if f"{file.stem}.o" != driver.BACKLIGHT])

    def light_listed(self) -> None:
        """The benchmark's cases, with the patched drivers as modules for the tests' kernel."""
        linux = kernel.build(tree=self.pristine)
        built = linux.modules("bench") + modules.listed(linux)
        boards = [(model, model.id, "") for model in tables.panels()]
        boards += [(model, f"the board in {MANUAL.name}", example()) for model in tables.panels()
                   if model.id == EXAMPLE_PANEL]
        for model, name, overlay in boards:
            found = measure(linux, built, setups.Setup("listed"), model, overlay)
            require(f"tables: {name} lights and keeps the rules", "\n".join(
                f"{run.case}: {', '.join(time.broken)}" for run, time in found.items()
                if time.broken))

    def check_binding(self, name: str) -> None:
        host.install("python3-ruamel.yaml")
        self.apply(self.patches[name])
        binding, = self.changed_since("pristine", ".yaml")
        # dt-schema 2025.08 crashes on a conflict between two other bindings of Linux 7.3.
        env = schema.environment(archive.TESTING)
        output = host.run(*self.linux.command("dt_binding_check",
                                              f"DT_SCHEMA_FILES=/{binding.name}"), env=env)
        # kbuild ignores the exit status of each checker, so only their words tell.
        require(f"{name}: dt_binding_check", "\n".join(
            line for line in output.splitlines()
            if line.startswith("Traceback") or binding.stem in line and line[0] != " ")
            if ".example.dtb" in output else f"no example was checked:\n{output}")
        # Strict style is asked of new bindings only.
        style = self.tree / "scripts/dtc/dt-check-style"
        if style.exists() and binding.name == schema.BINDING.name:
            require(f"{name}: dt-check-style --mode=strict",
                    host.attempt(sys.executable, style, "--mode=strict", self.tree / binding)[1])

    def run_suites(self, config: str) -> None:
        host.say("Linking the driver series into the kernel, and running kunit.py")
        self.apply(self.patches["driver"])
        self.configure(config)
        output = self.kunit_py("run", "--timeout=3600",
                               *(f"--make_options={flag}" for flag in kernel.FAST_CHECKERS),
                               "--qemu_args=-cpu cortex-a53 -icount shift=0,sleep=off",
                               f"--jobs={host.JOBS}", f"auo_nb_*{os.environ.get('TESTS', '')}*")
        splat = guest.SPLAT.search((self.linux.objects / "test.log").read_text(errors="replace"))
        require("driver: kunit.py: " + re.findall(r"Testing complete\. (.*)", output)[-1],
                f"{splat[0]} in {self.linux.objects}/test.log" if splat else "")

    def full(self) -> None:
        """The quickest steps come first."""
        guest.install_tools()
        self.reuse_objects()
        config = self.suites_config()
        self.compile_all(config)
        self.light_listed()
        for name in self.patches:
            self.check_binding(name)
        self.run_suites(config)


def main() -> None:
    series.main.identity()
    pristine = kernel.source(kernel.UPSTREAM)
    with host.locked("series"):
        check = Check(pristine)
        check.quick()
        if not os.environ.get("QUICK"):
            check.full()


if __name__ == "__main__":
    host.main(main)
