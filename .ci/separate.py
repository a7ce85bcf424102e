#!/usr/bin/env python3
"""Checks that every source compiles by itself, and that no two define a type of one name.

    .ci/separate.py BUILD_DIRECTORY

Most of such a build goes on the headers of a few libraries, so those are precompiled. A source
gets only the ones that it includes anyway, and so a missing include still shows.
"""

import json
import os
import re
import shlex
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEAVY = (
    "filesystem",
    "string",
    "vector",
    "spdlog/fmt/fmt.h",
    "spdlog/spdlog.h",
    "gtest/gtest.h",
    "gmock/gmock.h",
    "rapidcheck.h",
)
LEAST_SOURCES_FOR_A_PRECOMPILED_HEADER = 3

Words = tuple[str, ...]


def clang(*words: object) -> subprocess.CompletedProcess[str]:
    command = ["clang++", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def sources_and_flags(tree: Path) -> dict[str, Words]:
    options = ["-DCMAKE_UNITY_BUILD=OFF", "-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CXX_COMPILER=clang++"]
    configure = ["cmake", "-S", str(ROOT), "-B", str(tree), "-G", "Ninja", *options]
    subprocess.run(configure, check=True, stdout=subprocess.DEVNULL)
    found = {}
    for entry in json.loads((tree / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        if Path(entry["file"]).exists():  # Not those that a build generates.
            flags = words[1 : words.index("-o")]
            found[entry["file"]] = tuple(flag for flag in flags if not flag.startswith("-O"))
    return found


def heavy_headers(source: Path) -> Words:
    """Those that the source includes, itself or through the project's headers."""
    names, unread = set(), [source]
    while unread:
        file = unread.pop()
        for name in set(re.findall(r'^#include [<"](.*?)[>"]', file.read_text(), re.M)) - names:
            names.add(name)
            folders = (file.parent, ROOT / "src", ROOT / "include", ROOT / "tests")
            unread += [folder / name for folder in folders if (folder / name).is_file()][:1]
    return tuple(name for name in HEAVY if name in names)


def precompile(header: Path, flags: Words, names: Words) -> Words:
    """Returns the flags that use it."""
    header.write_text("".join(f"#include <{name}>\n" for name in names))
    target = header.with_suffix(".pch")
    clang(*flags, "-fpch-instantiate-templates", header, "-o", target).check_returncode()
    return (*flags, "-include-pch", str(target))


def shared_types(source: str) -> set[str]:
    """With their namespaces, and without those that an unnamed one keeps to the file."""
    names: set[str] = set()
    namespaces: list[str] = []
    for line in source.splitlines():
        if opened := re.fullmatch(r"namespace ([\w:]*) ?\{", line):
            namespaces.append(opened[1])
        elif line.startswith("}  // namespace"):
            namespaces.pop()
        elif all(namespaces) and (defined := re.match(r"(?:struct|class) (\w+) [^;]*\{", line)):
            names.add("::".join([*namespaces, defined[1]]))
    return names


def types_defined_twice() -> list[str]:
    """The linker silently keeps one destructor for both, which an optimised build may hide."""
    places = defaultdict(list)
    for folder in ("apps", "include", "src"):
        for file in (ROOT / folder).rglob("*.[ch]pp"):
            for name in shared_types(file.read_text()):
                places[name].append(str(file.relative_to(ROOT)))
    return [f"{name} is defined in {files}\n" for name, files in places.items() if len(files) > 1]


def main() -> int:
    tree = Path(sys.argv[1]).resolve()
    flags_of = sources_and_flags(tree)
    cores = int(os.environ.get("LOOPWORM_JOBS", len(os.sched_getaffinity(0))))
    alike = defaultdict(list)
    for source, flags in flags_of.items():
        alike[flags, heavy_headers(Path(source))].append(source)
    for number, ((flags, names), sources) in enumerate(alike.items()):
        if names and len(sources) >= LEAST_SOURCES_FOR_A_PRECOMPILED_HEADER:
            quicker = precompile(tree / f"heavy-{number}.hpp", flags, names)
            flags_of.update(dict.fromkeys(sources, quicker))
    with ThreadPoolExecutor(cores) as pool:
        results = pool.map(lambda path: clang(*flags_of[path], "-fsyntax-only", path), flags_of)
        failures = [result.stderr for result in results if result.returncode != 0]

    for precompiled in tree.glob("heavy-*.pch"):
        precompiled.unlink()
    clashes = types_defined_twice()
    print(*failures, *clashes, sep="", end="")
    print(f"{len(flags_of) - len(failures)} of {len(flags_of)} sources compile by themselves")
    return int(bool(failures or clashes))


if __name__ == "__main__":
    sys.exit(main())
