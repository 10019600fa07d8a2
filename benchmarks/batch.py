"""Benchmarks of `loopbound check`."""

import hashlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import generated


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output_digest: str


def run(command: list[str]) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        digest = hashlib.file_digest(process.stdout, "sha256").hexdigest()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"`{' '.join(command)}` failed")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024, digest)


def check(binary: str, path: Path, threads: int) -> list[str]:
    return [binary, "check", "--format", "json", "--threads", str(threads), str(path)]


def best_in_turns(commands: list[list[str]], runs: int) -> list[Run]:
    """Taking turns spreads any other load on the machine over all the commands."""
    rounds = [[run(command) for command in commands] for _ in range(runs)]
    return [min(column) for column in zip(*rounds)]


def compare_with_gcc(binary: str, path: Path, runs: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        compile_it = ["gcc", "-O0", "-w", "-c", str(path), "-o", f"{folder}/out.o"]
        gcc, two, one = best_in_turns([compile_it, check(binary, path, 2), check(binary, path, 1)], runs)
    for name, result in [("gcc -O0 -c", gcc), ("check, 2 threads", two), ("check, 1 thread", one)]:
        print(f"{name:18} {result.seconds:7.2f} s {result.megabytes:6.0f} MB")
    if one.output_digest != two.output_digest:
        sys.exit("the report depends on the number of threads")
    print(f"check takes {two.seconds / gcc.seconds:.2f} of gcc's time, with the same report on 1 and 2 threads")


def scaling(binary: str, runs: int) -> None:
    shapes: list[tuple[str, int, Callable[[int], list[str]]]] = [
        ("files", 100, lambda count: [generated.functions(range(5 * n, 5 * n + 5)) for n in range(count)]),
        ("functions in a file", 500, lambda count: [generated.functions(range(count))]),
        ("loops in a function", 100, lambda count: [generated.PRELUDE + generated.function("f", count)]),
    ]
    for name, size, sources in shapes:
        with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
            for folder, count in [(small, size), (large, 10 * size)]:
                for index, text in enumerate(sources(count)):
                    Path(folder, f"part{index}.c").write_text(text)
            few, many = best_in_turns([check(binary, Path(folder), 2) for folder in (small, large)], runs)
        print(
            f"{size} to {10 * size} {name}: {many.seconds / few.seconds:.1f} times the time ({many.seconds:.2f} s), "
            f"{many.megabytes / few.megabytes:.1f} times the memory ({many.megabytes:.0f} MB)"
        )
