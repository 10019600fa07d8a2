"""Speed and memory of loopbound, each as a ratio measured in one run. Needs Linux.

Run `python3 benchmarks COMMAND` after `cargo build --release`. LOOPBOUND names another executable.
"""

import argparse
import os
import shutil
import sys
from pathlib import Path

import batch
import editing
import heap
import suites


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"`{text}` is no positive whole number")
    return int(text)


def c_file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text}: there is no such file")
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 benchmarks", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary, runs in [
        ("edit", "time from opening and from an edit to the answer, beside clangd", 9),
        ("check", "time of `loopbound check`, beside `gcc -O0 -c`", 3),
        ("memory", "the server's memory over many edits", 10_000),
        ("scaling", "time and memory for ten times the files, functions and loops", 3),
        ("heap", "time for each of the papers' list and tree programs", 5),
    ]:
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument("--runs", type=positive, default=runs, help=f"default {runs}")
        if name in ("edit", "check"):
            command.add_argument("file", type=c_file)
    summary = "answers for a folder of the Termination Problem Database"
    commands.add_parser("suite", help=summary, description=summary).add_argument("folder", type=Path)
    arguments = parser.parse_args()

    binary = os.environ.get("LOOPBOUND", str(Path(__file__).resolve().parent.parent / "target/release/loopbound"))
    for program in [binary, *{"edit": ["clangd"], "check": ["gcc"]}.get(arguments.command, [])]:
        if not shutil.which(program):
            sys.exit(f"this benchmark needs {program}")
    match arguments.command:
        case "edit":
            editing.compare_with_clangd(binary, arguments.file, arguments.runs)
        case "check":
            batch.compare_with_gcc(binary, arguments.file, arguments.runs)
        case "memory":
            editing.memory_over_edits(binary, arguments.runs)
        case "scaling":
            batch.scaling(binary, arguments.runs)
        case "heap":
            heap.each_program(binary, arguments.runs)
        case "suite":
            suites.count_answers(binary, arguments.folder)


main()
