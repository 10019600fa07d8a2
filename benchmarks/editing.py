"""Benchmarks of the language server."""

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import generated
from protocol import Editor

SCREEN_LINES = 60


def largest_function(binary: str, path: Path, rows: list[str]) -> tuple[str, int]:
    """Its name and the index of its body's first line. Its end is found by counting braces."""
    output = subprocess.run([binary, "check", "--format", "json", str(path)], stdout=subprocess.PIPE).stdout
    functions, bodies = json.loads(output)["files"][0]["functions"] if output else [], []
    for function, limit in zip(functions, [later["line"] - 1 for later in functions[1:]] + [len(rows)]):
        start = next((n for n in range(function["line"] - 1, limit) if "{" in rows[n]), limit)
        depths = itertools.accumulate(row.count("{") - row.count("}") for row in rows[start:limit])
        if length := sum(1 for _ in itertools.takewhile(lambda depth: depth > 0, depths)):
            bodies.append((length, function["name"], start + 1))
    if not bodies:
        sys.exit(f"{path} has no function of several lines")
    return max(bodies)[1:]


def time_opening(editor: Editor, text: str, line: int, answer: Callable[[Editor, int], object]) -> float:
    start = time.perf_counter()
    editor.open(text)
    answer(editor, line)
    return 1000 * (time.perf_counter() - start)


def time_edits(editor: Editor, line: int, edits: list[str], answer: Callable[[Editor, int], object]) -> float:
    """The median in ms. Each edit replaces the one before it, and moves all the code below."""
    times, written = [], 0
    for index, text in enumerate(edits):
        text += "\n" * (1 + index)
        start = time.perf_counter()
        editor.replace_lines(line, line + written, text)
        answer(editor, line)
        times.append(1000 * (time.perf_counter() - start))
        written = text.count("\n")
    editor.replace_lines(line, line + written, "")
    editor.await_diagnostics()
    return statistics.median(times)


def measure(
    command: list[str], path: Path, text: str, line: int, runs: int, answer: Callable[[Editor, int], object]
) -> list[float]:
    loops = [f"for (int typed = 0; typed < {100 + run}; typed++) {{}}" for run in range(runs)]
    with Editor(command, path) as editor:
        opening_at_line = time_opening(editor, text, line, answer)
    with Editor(command, path) as editor:
        return [
            time_opening(editor, text, 0, answer),
            opening_at_line,
            time_edits(editor, 0, [f"void typed_function(void) {{ {loop} }}" for loop in loops], answer),
            time_edits(editor, line, loops, answer),
            time_edits(editor, line, [f"// Remark {run}." for run in range(runs)], answer),
            time_edits(editor, 0, [f"int typed_global_{run};" for run in range(runs)], answer),
            editor.megabytes("VmHWM"),
        ]


def compare_with_clangd(binary: str, path: Path, runs: int) -> None:
    """The answer is a screen of hints from loopbound, which never gives stale ones, and diagnostics from clangd."""
    text = path.read_text(errors="replace")
    name, line = largest_function(binary, path, text.split("\n"))
    clangd = ["clangd", "--background-index=false"]
    theirs = measure(clangd, path, text, line, runs, lambda editor, _: editor.await_diagnostics())
    server = [binary, "server"]
    ours = measure(server, path, text, line, runs, lambda editor, top: editor.hints(top, top + SCREEN_LINES))
    titles = [
        "opening at the top (ms)",
        f"opening at {name} (ms)",
        "edit in a small function (ms)",
        f"edit in {name} (ms)",
        f"comment in {name} (ms)",
        "edit of a declaration (ms)",
        "peak memory (MB)",
    ]
    print(f"{'':40} {'clangd':>9} {'loopbound':>9} {'ratio':>7}")
    for title, peer, figure in zip(titles, theirs, ours):
        print(f"{title:40} {peer:9.1f} {figure:9.1f} {peer / figure:7.1f}")


def memory_over_edits(binary: str, edits: int) -> None:
    """Every edit brings names that were never seen, and every third leaves the code broken."""
    with tempfile.TemporaryDirectory() as folder, Editor([binary, "server"], Path(folder, "typed.c")) as editor:
        editor.open("\n" * 3 + generated.functions(range(50)))
        sizes = []
        for n in range(edits):
            callee = f"f{n // 20 % 50}" if n % 20 == 0 else f"unknown{n}"
            loop = f"for (int i{n} = 0; i{n} < LIMIT{n} + g{n}; i{n}++) {callee}(0, i{n});"
            ending = "if (" if n % 3 == 0 else "}"
            function = f"void typed{n // 5}(void) {{ {loop} {ending}"
            editor.replace_lines(0, 3, f"#define LIMIT{n} {n}\nint g{n};\n{function}\n")
            editor.hints(0, SCREEN_LINES)
            if (n + 1) % max(edits // 10, 1) == 0:
                editor.await_diagnostics()
                sizes.append(editor.megabytes("VmRSS"))
                print(f"{n + 1:7} edits {sizes[-1]:7.1f} MB")
    print(f"{sizes[-1] / sizes[0]:.2f} times the memory after the first tenth of the edits")
