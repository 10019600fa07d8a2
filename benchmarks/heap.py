"""The time for each program that the tests take from the papers on shapes, lengths and contents."""

import re
import tempfile
from pathlib import Path

import batch

CASES = Path(__file__).resolve().parent.parent / "tests/cases/heap"
PUBLIC_FUNCTION = re.compile(r"^(?!static)\w[^\n;{]*?(\w+)\([^\n]*\) \{.*?^\}\n", re.MULTILINE | re.DOTALL)


def each_program(binary: str, runs: int) -> None:
    """Each function is checked alone with its helpers, in a process of its own."""
    for name in ["ranger.c", "lengths.c", "connectors.c"]:
        text = (CASES / name).read_text()
        helpers = PUBLIC_FUNCTION.sub("", text)
        times: list[tuple[float, str]] = []
        for function in PUBLIC_FUNCTION.finditer(text):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, name)
                path.write_text(helpers + function[0])
                [best] = batch.best_in_turns([[*batch.check(binary, path, 1), "-I", str(CASES)]], runs)
            times.append((best.seconds * 1000, function[1]))
        slowest, mean = max(times), sum(time for time, _ in times) / len(times)
        print(f"{name}: {len(times)} programs, {mean:.0f} ms on average, at most {slowest[0]:.0f} ms ({slowest[1]})")
