# SPDX-License-Identifier: GPL-2.0-only
"""Spoil the driver in one small way at a time, and report what the suites miss."""

import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from machine import guest, host, kernel, models, suites

# The suites that are tried, likeliest to object first. The rest are left out for speed.
FOR_MODES = ("modes",)
FOR_TIMES = ("backlight", "power", "lifecycle", "edid")
MODE_FIELDS = ("clock", "hdisplay", "hsync_start", "hsync_end", "htotal", "vdisplay",
               "vsync_start", "vsync_end", "vtotal", "hsync polarity", "vsync polarity")
# Each kind of wait, and what stands in its place.
WAITS = ((r"\b(auo_nb_wait|auo_nb_power_rest|usleep_range)\((?!ktime_t|struct)[^;]*\);",
          "(void)0;"),
         (r"readx_poll_timeout\([^;]*\);", "0; level = 1;"),
         (r"p->aux->wait_hpd_asserted\([^;]*\);", "0;"))

SCRIPT = """
try() {
    name=$1
    shift
    insmod /lib/modules/*/$name.ko
    verdict=survived
    for suite; do
        echo -n auo_nb_$suite > /sys/module/kunit/parameters/filter_glob
        dmesg -c > /dev/null
        modprobe panel-auo-notebook-test
        rmmod panel-auo-notebook-test
        if ! dmesg | grep -q "] *ok 1 auo_nb_$suite\\|^ok 1 auo_nb_$suite"; then
            dmesg | grep -q "not ok 1 auo_nb_$suite"
            verdict=caught
            break
        fi
    done
    rmmod $name
    section $name echo $verdict
}
modprobe -a vboard pwm_bl
"""


@dataclass(frozen=True)
class Mutant:
    label: str
    file: Path
    text: str
    suites: Sequence[str]


def mutants() -> Iterator[Mutant]:
    def spoil(file: Path, span: tuple[int, int], new: str, what: str,
              judges: Sequence[str]) -> Mutant:
        text = file.read_text()
        line = text.count("\n", 0, span[0]) + 1
        return Mutant(f"{file.name}:{line}: {what}", file, text[:span[0]] + new + text[span[1]:],
                      judges)

    table = models.TABLE.read_text()
    for delay in models.DELAY.finditer(table):
        shorter = max(int(delay[2]) - 1000, int(delay[2]) // 2)
        yield spoil(models.TABLE, delay.span(2), str(shorter),
                    f"{delay[1]} {delay[2]} -> {shorter} us", FOR_TIMES)
    for mode in models.MODE.finditer(table):
        for index, name in enumerate(MODE_FIELDS):
            values = re.findall(r"\w+", mode[1])
            old = values[index]
            values[index] = (str(int(old) + 1) if old.isdigit() else
                             {"N": "P", "P": "N"}[old[0]] + old[1:])
            yield spoil(models.TABLE, mode.span(1), ", ".join(values),
                        f"{name} {old} -> {values[index]}", FOR_MODES)
    for file in sorted(models.DRIVER.glob("*.c")):
        for pattern, nothing in WAITS:
            for wait in re.finditer(pattern, file.read_text()):
                yield spoil(file, wait.span(), nothing, f"no {' '.join(wait[0].split())}",
                            FOR_TIMES)


def build(linux: kernel.Kernel, named: dict[str, Mutant]) -> Path:
    """One module a mutant. They share every object but the spoilt one."""
    folder = linux.workshop("mutants")
    inside = models.DRIVER.relative_to(host.ROOT)
    rules = []
    for name, mutant in named.items():
        spoilt = folder / inside / f"{name}-source.c"
        if not spoilt.exists() or spoilt.read_text() != mutant.text:
            spoilt.write_text(mutant.text)
        parts = [spoilt.stem if file == mutant.file else file.stem
                 for file in sorted(models.DRIVER.glob("*.c"))]
        rules += [f"obj-m += {name}.o", f"compat-objs += $({name}-y)",
                  f"{name}-y := " + " ".join(f"{inside}/{part}.o" for part in parts)]
    (folder / "Kbuild").write_text("\n".join([
        *rules, "compat-dir := $(src)/drivers/compat", "include $(compat-dir)/compat.mk\n"]))
    linux.make(f"M={folder}", "modules")
    return folder


def main() -> int:
    linux = kernel.build("hz250")
    if suites.names(linux) == ["*"]:
        raise host.Error("this kernel cannot run one suite of a module: use KERNEL=6.12 or later")
    modules = linux.modules()
    named = {f"m{index}": mutant for index, mutant in enumerate(mutants())}
    count = len(named)
    # If the suites object to this one, their objections to the others mean nothing.
    named["unspoilt"] = Mutant("", models.TABLE, models.TABLE.read_text(), FOR_MODES + FOR_TIMES)
    host.say(f"Building {count} mutants")
    folder = build(linux, named)

    def survivors(names: list[str]) -> list[str]:
        console = guest.boot(
            linux.image, modules + [folder / f"{name}.ko" for name in names],
            SCRIPT + "\n".join(f"try {name} {' '.join(named[name].suites)}" for name in names),
            cmdline="loglevel=1 fw_devlink=off", timeout=3600)
        return [name for name in names if console.section(name).strip() != "caught"]

    host.say("Running the suites against each")
    with ThreadPoolExecutor(host.JOBS) as pool:
        shares = [list(named)[start::host.JOBS] for start in range(min(host.JOBS, count))]
        alive = [name for share in pool.map(survivors, shares) for name in share]
    if "unspoilt" not in alive:
        raise host.Error("the suites fail on the driver as it is")
    alive.remove("unspoilt")
    host.say("".join(f"survived: {named[name].label}\n" for name in alive) +
             f"{count - len(alive)} of {count} mutants caught")
    return bool(alive)


if __name__ == "__main__":
    host.main(main)
