# SPDX-License-Identifier: GPL-2.0-only
"""The kernel's own checkers, set up so that they really run."""

from pathlib import Path

from machine import archive, host


def sparse() -> list[str]:
    """The make arguments that run sparse on each file of a target, built already or not."""
    def fetch(root: Path) -> None:
        host.say("Fetching sparse")
        # Debian 12's cannot parse current kernels, which then skip it without failing.
        with archive.opened(archive.TESTING) as debian:
            load = debian.unpack_runnable(root, "sparse")
        archive.write_launcher(root, "sparse", f'{load} "$root/usr/bin/sparse"')

    return ["C=2", f"CHECK={host.cached('sparse', fetch)}/launch/sparse"]


def sparse_findings(output: str) -> str:
    """What is wrong in the output of a make with sparse(): a warning, or that it did not run."""
    if "  CHECK " not in output:
        return f"sparse did not run:\n{output}"
    return "\n".join(line for line in output.splitlines()
                     if "warning:" in line.lower() or "error:" in line)


def checkpatch(tree: Path, *arguments: object, cwd: Path = host.CACHE) -> str:
    """What checkpatch --strict objects to. It leaves a cache file in `cwd`."""
    host.install("perl", "python3-git", "python3-ply")
    # It looks up licences and commits in git, and must not take our repository for the kernel's.
    env = {"PATH": "/usr/bin:/bin", "GIT_DIR": f"{tree}/.git"}
    status, output = host.attempt(tree / "scripts/checkpatch.pl", "--strict", "--quiet", "--terse",
                                  "--show-types", "--no-summary", f"--root={tree}", *arguments,
                                  cwd=cwd, env=env)
    return output if status else ""


def kernel_doc(tree: Path, files: list[Path]) -> str:
    return host.attempt(tree / "scripts/kernel-doc", "-none", *files)[1]
