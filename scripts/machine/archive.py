# SPDX-License-Identifier: GPL-2.0-only
"""Debian packages of any suite and architecture, unpacked without being installed."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from machine import host

STABLE = "bookworm"
BACKPORTS = "trixie-backports"
TESTING = "forky"


def mirrors() -> dict[str, str]:
    """Where this machine's apt finds Debian and its security updates."""
    def listed() -> dict[str, str]:
        rows = host.run("apt-get", "indextargets", "--format", "$(LABEL)\t$(REPO_URI)")
        return dict(row.split("\t") for row in rows.splitlines() if "\t" in row)

    with host.locked("apt"):
        if "Debian" not in listed():
            host.apt_get("update")
        found = listed()
    if "Debian" not in found:
        raise host.Error("apt has no Debian mirror among its sources")
    return found


class Archive:
    """An apt of its own, in a scratch folder, that believes nothing is installed."""

    def __init__(self, folder: Path, suite: str, arch: str | None) -> None:
        self.folder = folder
        found = mirrors()
        sources = [(found["Debian"], suite)]
        if suite.endswith("-backports"):
            sources.append((found["Debian"], suite.removesuffix("-backports")))
        if suite == STABLE and "Debian-Security" in found:
            sources.append((found["Debian-Security"], f"{suite}-security"))
        (folder / "sources.list").write_text("".join(
            f"deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] {uri} {name} main\n"
            for uri, name in sources))
        for part in ("lists/partial", "archives/partial"):
            (folder / part).mkdir(parents=True)
        settings = {
            "Dir::Etc::SourceList": folder / "sources.list", "Dir::Etc::SourceParts": "-",
            "Dir::State::Lists": folder / "lists", "Dir::State::status": "/dev/null",
            "Dir::Cache": folder, "Debug::NoLocking": "true", "Acquire::Retries": "3",
        }
        if arch:
            settings |= {"APT::Architecture": arch, "APT::Architectures": arch}
        self.options = [f"-o{key}={value}" for key, value in settings.items()]
        host.run("apt-get", *self.options, "--error-on=any", "update")

    def names(self, prefix: str) -> list[str]:
        return sorted(host.run("apt-cache", *self.options, "pkgnames", prefix).split())

    def depends(self, package: str) -> list[str]:
        rows = host.run("apt-cache", *self.options, "depends", "--important", package)
        return [row.split()[-1] for row in rows.splitlines() if "Depends:" in row]

    def unpack(self, into: Path, *packages: str) -> None:
        host.run("apt-get", *self.options, "download", *packages, cwd=self.folder)
        for deb in self.folder.glob("*.deb"):
            host.run("dpkg-deb", "-x", deb, into)
            deb.unlink()

    def unpack_with_dependencies(self, into: Path, package: str) -> None:
        host.run("apt-get", *self.options, "install", "-y", "--download-only",
                 "--no-install-recommends", package)
        for deb in self.folder.glob("archives/*.deb"):
            host.run("dpkg-deb", "-x", deb, into)

    def unpack_runnable(self, into: Path, package: str) -> str:
        """Unpack with all that it needs. Returns the command that loads one of its programs."""
        self.unpack_with_dependencies(into, package)
        loader = next(into.glob("usr/lib/*/ld-linux*")).relative_to(into)
        return f'"$root/{loader}" --library-path "$root/{loader.parent}"'


def write_launcher(root: Path, name: str, command: str) -> None:
    """Make root/launch/<name>, a script that runs `command` with $root set."""
    script = root / "launch" / name
    script.parent.mkdir(exist_ok=True)
    script.write_text(f'#!/bin/sh\nroot=$(dirname "$0")/..\nexec {command} "$@"\n')
    script.chmod(0o755)


@contextlib.contextmanager
def opened(suite: str = STABLE, arch: str | None = None) -> Iterator[Archive]:
    with tempfile.TemporaryDirectory(dir=host.CACHE) as folder:
        yield Archive(Path(folder), suite, arch)
