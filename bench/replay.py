#!/usr/bin/env python3
"""How `kmc-lsp replay` streams: events a second and peak memory, at two lengths of log.

usage: bench/replay.py [BINARY [EVENTS]]     (default: target/release/kmc-lsp 5000000)
The shorter log has a tenth of EVENTS. Logs are written to a temporary folder, 100 bytes an event.
"""
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

# The sender, the receiver, the kind and the message.
Event = tuple[str, str, str, str]

WEB = """Client: rec ask . @idle Server!(get|put); Server?(done|failed); ask
Server: rec serve . @idle Client?(get|put); Client!(done|failed); serve"""
CLIENTS = """mailbox Server
Client[i: 1..4]: rec ask . @idle Server!get; Server?done; ask
Server: rec serve . @idle Client[i: 1..4]?get; Client[i]!done; serve"""
RETRY = """channel Client <-> Server (lossy, capacity 2)
Client: rec ask . Server!get; {Server?done; ask, do timeout; ask}
Server: rec serve . @idle Client?get; Client!done; serve"""


def exchange(client: str, request: str, response: str) -> Iterator[Event]:
    for ends, message in (((client, "Server"), request), (("Server", client), response)):
        for kind in ("send", "receive"):
            yield (*ends, kind, message)


def web(number: int) -> Iterator[Event]:
    return exchange("Client", "put" if number % 3 else "get", "done" if number % 7 else "failed")


@dataclass(frozen=True)
class Case:
    name: str
    model: str
    round: Callable[[int], Iterator[Event]]
    is_split: bool = False
    flags: tuple[str, ...] = ()


CASES = [
    Case("A deterministic model", WEB, web),
    Case("The same in 100 conversations", WEB, web, flags=("--group-by", "id")),
    Case("The same in two logs", WEB, web, is_split=True),
    Case("Five logs and a mailbox", CLIENTS, lambda n: exchange(f"Client[{n * 3 % 4 + 1}]", "get", "done"), True),
    Case("Unlogged losses and timeouts", RETRY, lambda _: exchange("Client", "get", "done")),
]


def write(folder: Path, case: Case, events: int) -> list[Path]:
    """Writes line by line, because a child inherits the peak memory of its parent."""
    with ExitStack() as stack:
        writers: dict[Path, Callable[[str], int]] = {}
        paths: dict[str, Path] = {}
        for number in range(events // 4):
            for sender, receiver, kind, message in case.round(number):
                owner = (sender if kind == "send" else receiver) if case.is_split else "all"
                if owner not in paths:
                    paths[owner] = folder / f"{len(paths)}.jsonl"
                    writers[paths[owner]] = stack.enter_context(paths[owner].open("w")).write
                writers[paths[owner]](
                    f'{{"time": {1_700_000_000_000 + number}, "id": {number % 100}, "from": "{sender}", '
                    f'"to": "{receiver}", "kind": "{kind}", "message": "{message}"}}\n'
                )
        return list(writers)


def measure(binary: str, case: Case, events: int) -> str:
    """By the least processor time of three runs."""
    with tempfile.TemporaryDirectory() as name:
        model = Path(name) / "a.kmc"
        model.write_text(case.model)
        logs = write(Path(name), case, events)
        runs = []
        for _ in range(3):
            command = [binary, "replay", "--format", "json", *case.flags, str(model), *map(str, logs)]
            child = subprocess.Popen(command, stdout=subprocess.PIPE)
            assert child.stdout
            report = json.load(child.stdout)
            usage = os.wait4(child.pid, 0)[2]
            assert (report["verdict"], report["events"]) == ("follows", events // 4 * 4), report
            runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss))
    seconds, kib = min(runs)
    return f"{events / seconds / 1e6:.2f} million a second, {kib >> 10} MiB"


def main() -> None:
    binary = sys.argv[1] if len(sys.argv) > 1 else str(Path(__file__).parents[1] / "target/release/kmc-lsp")
    longest = int(sys.argv[2]) if len(sys.argv) > 2 else 5_000_000
    lengths = (longest // 10, longest)
    print(f"| Log | {' | '.join(f'{length:,} events' for length in lengths)} |\n|---|---|---|")
    for case in CASES:
        print(f"| {case.name} | {' | '.join(measure(binary, case, it) for it in lengths)} |", flush=True)


if __name__ == "__main__":
    main()
