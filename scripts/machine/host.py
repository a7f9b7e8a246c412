# SPDX-License-Identifier: GPL-2.0-only
"""The machine that builds: its cache, its commands and its Debian packages."""

import contextlib
import fcntl
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("AUO_CACHE") or
             Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") /
             "panel-auo-notebook").resolve()
OUT = Path(os.environ.get("OUT") or ROOT / "out").resolve()
JOBS = len(os.sched_getaffinity(0))

# What was given to the make that called us is not meant for the makes we call.
NOT_INHERITED = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "ARCH", "CROSS_COMPILE", "LLVM", "KDIR",
                 "INSTALL_MOD_PATH", "KBUILD_OUTPUT", "KERNEL_SRC", "MODLIB")


class Error(Exception):
    """Something the user can act on. It is printed without a traceback."""


def say(text: str) -> None:
    print(text, flush=True)


def main(function: Callable[[], int | None]) -> None:
    try:
        sys.exit(function())
    except Error as error:
        sys.exit(f"error: {error}")


def environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
    return {**kept, "PATH": kept["PATH"] + ":/usr/sbin:/sbin", "LC_ALL": "C.UTF-8",
            "PYTHONDONTWRITEBYTECODE": "1", **(extra or {})}


def attempt(*command: object, cwd: Path | None = None, env: Mapping[str, str] | None = None,
            stdin: str = "", timeout: float | None = None) -> tuple[int, str]:
    """Run a command, and return its exit status and all that it printed."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, cwd=cwd, env=environment(env), input=stdin.encode(),
                              timeout=timeout, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except FileNotFoundError as error:
        raise Error(f"{error.filename} not found") from None
    except subprocess.TimeoutExpired as error:
        return 124, (error.output or b"").decode(errors="replace") + "\n(timed out)"
    return done.returncode, done.stdout.decode(errors="replace")


def run(*command: object, cwd: Path | None = None, env: Mapping[str, str] | None = None,
        stdin: str = "") -> str:
    """Run a command that must succeed."""
    status, output = attempt(*command, cwd=cwd, env=env, stdin=stdin)
    if status:
        raise Error(f"{shlex.join(map(str, command))} failed:\n{tail(output)}")
    return output


def tail(text: str, lines: int = 40) -> str:
    return "\n".join(text.splitlines()[-lines:])


@contextlib.contextmanager
def locked(name: str) -> Iterator[None]:
    """Keep other threads and other runs away from a part of the cache."""
    path = CACHE / "locks" / name.replace("/", "-")
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


def cached(name: str, fill: Callable[[Path], object]) -> Path:
    """A folder in the cache, filled once. An interrupted fill leaves nothing behind."""
    path = CACHE / name
    with locked(name):
        if not path.exists():
            partial = fresh(path.with_name(path.name + ".partial"))
            fill(partial)
            partial.rename(path)
    return path


def fresh(path: Path) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    path.mkdir(parents=True)
    return path


def apt_get(*arguments: str) -> None:
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    run(*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", *arguments)


def install(*packages: str) -> None:
    """Install whichever of these Debian packages are missing."""
    if not shutil.which("dpkg-query"):
        raise Error(f"this needs a Debian machine, to install {' '.join(packages)}")
    with locked("apt"):
        _, listing = attempt("dpkg-query", "-W", "-f", "${Package} ${db:Status-Status}\n",
                             *packages)
        missing = [p for p in packages if f"{p} installed" not in listing.splitlines()]
        if missing:
            say(f"Installing {' '.join(missing)}")
            apt_get("update")
            apt_get("install", "-y", "--no-install-recommends", *missing)
