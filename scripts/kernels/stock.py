# SPDX-License-Identifier: GPL-2.0-only
"""Debian's stock arm64 kernel, unpacked so that it can be built against and booted here."""

import re
import shutil
from pathlib import Path

from machine import archive, host

FOLDER = "stock-arm64"


def unpacked() -> Path:
    """A root with the headers, the image and its modules."""
    def fetch(root: Path) -> None:
        host.say("Fetching Debian's stock arm64 kernel")
        with archive.opened(arch="arm64") as debian:
            headers = debian.depends("linux-headers-arm64")[0]
            needs = debian.depends(headers)
            debian.unpack(root, headers, headers.replace("headers", "image"),
                          *(p for p in needs if p.endswith("-common")))
        # kbuild's programs have to run on this machine, not on the board.
        with archive.opened() as debian:
            debian.unpack(root, *(p for p in needs if p.startswith("linux-kbuild")))
        makefile = root / "usr/src" / headers / "Makefile"
        makefile.write_text(makefile.read_text().replace(
            "/usr/src/", f"{host.CACHE / FOLDER}/usr/src/"))
        host.run("depmod", "-b", root, headers.removeprefix("linux-headers-"))

    host.install("kmod")
    return host.cached(FOLDER, fetch)


def headers() -> Path:
    return next(unpacked().glob("usr/src/linux-headers-*-arm64"))


def release() -> str:
    return headers().name.removeprefix("linux-headers-")


def image() -> Path:
    return unpacked() / f"boot/vmlinuz-{release()}"


def modules_for(*names: str) -> list[Path]:
    """The files of these stock modules, and of all that they depend on."""
    listing = host.run("modprobe", "-d", unpacked(), "-S", release(), "-C", "/dev/null",
                       "--show-depends", "-a", *names)
    return [Path(line.split()[1]) for line in listing.splitlines() if line.startswith("insmod")]


def kexec_tools() -> Path:
    """A folder with kexec for the guest, and the libraries that it loads."""
    def fetch(root: Path) -> None:
        with archive.opened(arch="arm64") as debian:
            unpacked = debian.folder / "unpacked"
            debian.unpack_with_dependencies(unpacked, "kexec-tools")
            wanted = ["sbin/kexec"]
            for name in wanted:
                file = shutil.copy(next(unpacked.rglob(name)), root)
                needs = re.findall(r"NEEDED.*\[(lib.+)\]", host.run("readelf", "-d", file))
                wanted += [library for library in needs if library not in wanted]

    host.install("binutils")
    return host.cached("kexec-arm64", fetch)
