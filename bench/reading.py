#!/usr/bin/env python3
"""How reading grows: `kmc-lsp check` on files of 1.6 and 16 MB, and on files beyond the limits.

usage: bench/reading.py [BINARY]     (default: target/release/kmc-lsp)
Each file of the first table starts with a bad directive, so that it is read in full and not searched.
"""
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

Shape = tuple[str, Callable[[int], str], str]

INVALID = "-- kmc: max-bound none\n"
MACHINE, END = ".outputs\n.state graph\n", ".marking q0\n.end\n"
GROWING: dict[str, Shape] = {
    "One machine": (INVALID + MACHINE, lambda n: f"q{n} 1 ! a q{n + 1}\n", END + MACHINE + END),
    "One chain of actions": (INVALID + "A: ", lambda _: "B!item;\n", "end\nB: end"),
    "One wide choice": (INVALID + "A: {", lambda n: f"B!a{n}; end,\n", "B!b; end}\nB: end"),
    "An error on every line": (INVALID + MACHINE, lambda _: "q0 1 !\n", END),
}
REFUSED: dict[str, tuple[Shape, int]] = {
    "160 MB": (("A: ", lambda _: "B!item;\n" * 100, "end"), 160_000_000),
    "16 MB of `{`": (("A: ", lambda _: "{" * 100, ""), 16_000_000),
    "16 MB of participants": (("", lambda n: f"P{n}: end\n", ""), 16_000_000),
}


def write(path: Path, shape: Shape, size: int) -> None:
    """Writes piece by piece, because a child inherits the peak memory of its parent."""
    head, piece, tail = shape
    with path.open("w") as file:
        written, count = file.write(head), 0
        while written < size:
            written, count = written + file.write(piece(count)), count + 1
        file.write(tail)


def cap() -> None:
    """Limits this process, and so each child, to 4 GiB and 60 s of processor time."""
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def measure(binary: str, path: Path, code: str) -> str:
    """The least processor time of three runs, with its peak memory."""
    runs = []
    for _ in range(3):
        child = subprocess.Popen([binary, "check", "--format", "json", path], stdout=subprocess.PIPE)
        assert child.stdout
        report = json.load(child.stdout)
        usage = os.wait4(child.pid, 0)[2]
        assert {found["code"] for found in report["diagnostics"]} == {code}, report["diagnostics"][0]
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss))
    seconds, kib = min(runs)
    return f"{seconds:.2f} s, {kib >> 10} MiB"


def main() -> None:
    cap()
    binary = sys.argv[1] if len(sys.argv) > 1 else str(Path(__file__).parents[1] / "target/release/kmc-lsp")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a.kmc"
        print("| File | 1.6 MB | 16 MB |\n|---|---|---|")
        for name, shape in GROWING.items():
            cells = []
            for size in (1_600_000, 16_000_000):
                write(path, shape, size)
                cells.append(measure(binary, path, "syntax"))
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
        print("\n| File | Refused in |\n|---|---|")
        for name, (shape, size) in REFUSED.items():
            write(path, shape, size)
            print(f"| {name} | {measure(binary, path, 'input-too-large')} |", flush=True)


if __name__ == "__main__":
    main()
