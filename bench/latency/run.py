#!/usr/bin/env python3
"""Times the language server over its real protocol. Needs Linux and the folder ../shared."""

import argparse
import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from client import Json, Server, span

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
DEBOUNCE_MS = 30
ROUNDS = 40
# Left sends any 60 bits by two ways before Judge compares them. No two participants are alike.
ENDLESS = """-- kmc: max-bound 64
Left: for i: 1..60 {Right!zero; Judge!zero, Right!one; Judge!one}; Clock!go; Right!stop; end
Right: Clock?go; rec x . {Left?zero; Judge!zero; x, Left?one; Judge!one; x, Left?stop; Judge!stop; end}
Judge: rec x . {Right?zero; Left?zero; x, Right?one; Left?one; x, Right?stop; end}
Clock: Left?go; Right!go; end
"""


def percentile(samples: list[float], share: float) -> float:
    return sorted(samples)[math.ceil(share * len(samples)) - 1]


def spread(samples: list[float]) -> str:
    return " | ".join(f"{percentile(samples, share):.1f}" for share in (0.5, 0.95, 1.0))


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def timed_request(server: Server, method: str, params: Json) -> float:
    start = time.perf_counter()
    server.request(method, params)
    return (server.arrival - start) * 1e3


def edits(binary: Path) -> None:
    """Each timed edit mends a newly opened file, so no earlier search can be reused."""
    corpus = SHARED / "corpus/kmc"
    others = ["fibo", "negotiate", "sh", "travel-agency", "http-fsm", "smtp"]
    files = [*sorted(corpus.glob("benchmarks/*")), *sorted(corpus.glob("extras/*"))]
    heading("Edit to diagnostics, in ms beyond the debounce", "Protocol", "Verdict", "Median", "95%", "Worst")
    with Server(binary, debounce=DEBOUNCE_MS) as server:
        for file in [*files, *(corpus / f"{name}.txt" for name in others)]:
            samples = []
            for _ in range(ROUNDS):
                server.open("}\n" + file.read_text())
                assert server.status()["verdict"] == "invalid"
                start = time.perf_counter()
                server.edit(span(0, 0, 1), "")
                verdict = server.status()["verdict"]
                samples.append((server.arrival - start) * 1e3 - DEBOUNCE_MS)
            print(f"| {file.stem} | {verdict} | {spread(samples)} |")


def wind_down(server: Server, start: float) -> tuple[float, float]:
    """The ms until memory begins its last fall, which only a stopped search gives back, and until rest."""
    samples = [(start, server.resident_mib())]
    while server.is_busy():
        samples.append((time.perf_counter(), server.resident_mib()))
    rest = time.perf_counter()
    rises = [i for i in range(1, len(samples)) if samples[i][1] > samples[i - 1][1] + 0.5]
    after_last_rise = samples[max(rises, default=0) :]
    fall = next((at for at, mib in after_last_rise if mib < after_last_rise[0][1] - 1), rest)
    return (fall - start) * 1e3, (rest - start) * 1e3


def busy(binary: Path) -> None:
    """The long debounce keeps the next search from starting."""
    hovers, endings, held = [], [], []
    with Server(binary, debounce=10_000, timeLimit=3600, memoryLimit=4096) as server:
        for round_number in range(ROUNDS // 2):
            server.open(ENDLESS)
            server.status("checking")
            # The longer a search has run, the more memory it has to give back.
            for _ in range(2 * (1 + round_number)):
                time.sleep(0.05)
                params = {"textDocument": {"uri": server.uri}, "position": {"line": 1, "character": 3}}
                hovers.append(timed_request(server, "textDocument/hover", params))
            assert server.is_busy(), "the search ended by itself"
            held.append(server.resident_mib())
            start = time.perf_counter()
            server.edit(span(1, 17, 18), "1")
            endings.append(wind_down(server, start))
    heading("While an endless search runs, in ms", "", "Samples", "Median", "95%", "Worst")
    print(f"| Hover | {len(hovers)} | {spread(hovers)} |")
    print(f"| An edit stops the search | {len(endings)} | {spread([stop for stop, _ in endings])} |")
    freed = spread([rest for _, rest in endings])
    print(f"| Its memory, up to {max(held):.0f} MiB, is given back | {len(endings)} | {freed} |")


def memory(binary: Path) -> None:
    """Every edit makes a system that has not been seen before, and is checked to the end."""

    def line(number: int) -> str:
        return "A: " + "".join(f"B!m{bit}; " for bit in f"{number:014b}") + "end"

    heading("Resident memory", "Edits", "MiB")
    with Server(binary, debounce=0) as server:
        server.open(line(0) + "\nB: rec x . {A?m0; x, A?m1; x}\n")
        for number in range(1, 10_001):
            server.edit(span(0, 0, len(line(0))), line(number))
            server.status()
            if number in (100, 1_000, 2_500, 5_000, 10_000):
                print(f"| {number:,} | {server.resident_mib():.1f} |")


def long_line(actions: int) -> str:
    """Two participants with a line each. The last message is misspelt."""
    sends, receives = ("".join(f"{action}m{i}; " for i in range(actions // 2)) for action in ("B!", "A?"))
    return f"A: B!first; {sends}B!lsat; end\nB: A?first; {receives}A?last; end\n"


def long_machines(actions: int) -> str:
    def machine(name: str, action: str) -> str:
        lines = "".join(f"q{i} {action} m{i % 7} q{i + 1}\n" for i in range(actions // 2))
        return f".outputs {name}\n.state graph\n{lines}.marking q0\n.end\n"

    return machine("A", "1 !") + machine("B", "0 ?")


def many_participants(actions: int) -> str:
    pair = "A{0}: rec x . B{0}!m; " + "B{0}!m; " * 9 + "x\nB{0}: rec x . " + "A{0}?m; " * 10 + "x\n"
    return "".join(pair.format(i) for i in range(actions // 20))


def request_times(binary: Path, text: str, cursor: Json) -> dict[str, float]:
    """The least of three times for each request, once the check and its details are done."""
    with Server(binary, debounce=0) as server:
        start = time.perf_counter()
        server.open(text)
        server.status()
        times = {"open to diagnostics": (server.arrival - start) * 1e3}
        time.sleep(0.3)
        while server.is_busy():
            time.sleep(0.05)
        everything = {"start": {"line": 0, "character": 0}, "end": {"line": 10**9, "character": 0}}
        params = {
            "textDocument": {"uri": server.uri},
            "uri": server.uri,
            "position": cursor,
            "positions": [cursor],
            "range": everything,
            "context": {"diagnostics": [], "includeDeclaration": True, "triggerKind": 1},
            "newName": "renamed",
            "query": "",
            "options": {"tabSize": 2, "insertSpaces": True},
        }
        standard = """hover codeLens inlayHint codeAction definition references documentHighlight prepareRename
            rename completion documentSymbol foldingRange selectionRange semanticTokens/full formatting"""
        methods = [f"textDocument/{name}" for name in standard.split()]
        for method in [*methods, "workspace/symbol", "kmc/system", "kmc/trace", "kmc/simulate"]:
            times[method] = min(timed_request(server, method, params) for _ in range(3))
        return times


def growth(binary: Path) -> None:
    shapes = [(long_line, 0, 6), (long_machines, 2, 8), (many_participants, 0, 16)]
    columns = [
        [request_times(binary, make(size), {"line": line, "character": column}) for size in (5_000, 50_000)]
        for make, line, column in shapes
    ]
    names = (make.__name__.replace("_", " ").capitalize() for make, _, _ in shapes)
    heading("Requests at 5,000 and at 50,000 actions, in ms", "Request", *names)
    for method in columns[0][0]:
        cells = " | ".join(f"{small[method]:.1f}, {large[method]:.1f}" for small, large in columns)
        print(f"| {method.removeprefix('textDocument/')} | {cells} |")


PARTS: dict[str, Callable[[Path], None]] = {part.__name__: part for part in (edits, busy, memory, growth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part; the default is all")
    parser.add_argument("--binary", type=Path, help="the server to time; the default is a fresh release build")
    arguments = parser.parse_args()
    if not SHARED.is_dir():
        sys.exit(f"{SHARED} is missing: the protocols come from there")
    if not arguments.binary:
        subprocess.run(["cargo", "build", "--release", "--locked", "-p", "kmc-lsp"], cwd=ROOT, check=True)
    for name in arguments.only or PARTS:
        PARTS[name](arguments.binary or ROOT / "target/release/kmc-lsp")


if __name__ == "__main__":
    main()
