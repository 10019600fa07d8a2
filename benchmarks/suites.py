"""Answers for the integer programs of the Termination Competition, each file a program of its own."""

import json
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

ANSWERS = {"bounded": "true", "terminates": "true", "nonterminating": "false"}


def has_polynomial_cost(function: dict[str, Any]) -> bool:
    return function["verdict"] == "bounded" and function["cost"]["class"] != "O(exp)"


def count_answers(binary: str, folder: Path) -> None:
    paths = sorted(folder.rglob("*.c"))
    if not paths:
        sys.exit(f"{folder}: there is no C file in it")
    count: Counter[str] = Counter()
    start = time.perf_counter()
    for path in paths:
        report = subprocess.run([binary, "check", "--format", "json", str(path)], capture_output=True, check=False)
        functions = json.loads(report.stdout)["files"][0]["functions"]
        count["polynomial"] += bool(functions) and all(map(has_polynomial_cost, functions))
        answer = next((ANSWERS.get(function["verdict"]) for function in functions if function["name"] == "main"), None)
        if answer:
            count[answer] += 1
            count["wrong"] += "-termination" in path.name and f"{answer}-termination" not in path.name
    milliseconds = 1000 * (time.perf_counter() - start) / len(paths)
    print(f"{len(paths)} programs, {milliseconds:.0f} ms each; {count['polynomial']} have a polynomial cost")
    print(f"`main` ends in {count['true']} and need not in {count['false']}; {count['wrong']} against the file's name")
