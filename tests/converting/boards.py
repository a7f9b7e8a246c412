# SPDX-License-Identifier: GPL-2.0-only
"""The real boards of a kernel tree, compiled without labels as distributions compile them."""

import re
from collections import defaultdict
from pathlib import Path

from kernels import kernel
from machine import host

INCLUDE = re.compile(r'^\s*(?:#include|/include/)\s+["<](\S+\.dts[io]?)[">]', re.M)
COMPOSED = re.compile(r"^(\S+)-dtbs\s*[:+]?=(.*)", re.M)


def sources(tree, pattern):
    """Each .dts and .dtso that has the pattern in its own text or in a file that it includes."""
    prefixes = tree / "scripts/dtc/include-prefixes"
    users, found = defaultdict(set), set()
    for file in tree.glob("arch/*/boot/dts/**/*.dts*"):
        text = file.read_text(errors="replace")
        if re.search(pattern, text):
            found.add(file)
        for name in INCLUDE.findall(text):
            near = file.parent / name
            users[(near if near.exists() else prefixes / name).resolve()].add(file)
    while more := {user for file in found for user in users[file]} - found:
        found |= more
    return {file for file in found if file.suffix != ".dtsi"}


def recipes(tree, pattern):
    """For each board's name, its .dts and the overlays that the kernel's Makefile puts on it."""
    wanted = sources(tree, pattern)
    boards = {file.stem: [file] for file in wanted if file.suffix == ".dts"}
    for folder in {file.parent for file in wanted if file.suffix == ".dtso"}:
        for name, words in COMPOSED.findall((folder / "Makefile").read_text().replace("\\\n", "")):
            parts = [folder / word.replace(".dtb", ".dts") for word in words.split()]
            if wanted.intersection(parts[1:]) and all(map(Path.exists, parts)):
                boards[name] = parts
    return boards


def build(tree, parts, result):
    compiled = [result.with_name(f"{result.name}.{index}") for index in range(len(parts))]
    for part, output in zip(parts, compiled):
        text = host.run("cpp", "-nostdinc", "-undef", "-w", "-D__DTS__", "-x", "assembler-with-cpp",
                        f"-I{tree}/scripts/dtc/include-prefixes", part)
        host.run("dtc", "-q", "-i", part.parent, "-o", output, "-O", "dtb",
                 *(["-@"] if parts[1:] else []), stdin=text)
    if parts[1:]:
        host.run("fdtoverlay", "-o", compiled[0], "-i", *compiled)
    compiled[0].rename(result)
    for overlay in compiled[1:]:
        overlay.unlink()


def compiled(tree, pattern):
    """The trees of those boards. They are cached."""
    def fill(folder):
        host.install("cpp", "device-tree-compiler")
        for name, parts in recipes(tree, pattern).items():
            build(tree, parts, folder / f"{name}.dtb")

    key = kernel.digest((tree, pattern))
    return sorted(host.cached(f"boards/{kernel.release(tree)}-{key}", fill).glob("*.dtb"))
