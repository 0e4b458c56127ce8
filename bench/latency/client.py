"""The least of an LSP client that can time the server."""

import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

Json = Any

CAPABILITIES: Json = {
    "workspace": {"workspaceEdit": {"documentChanges": True}},
    "textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "publishDiagnostics": {"relatedInformation": True},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
    },
}


def span(line: int, start: int, end: int) -> Json:
    return {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}


class Server:
    """A running server with at most one open document."""

    def __init__(self, binary: Path, **settings: Json) -> None:
        self.process = subprocess.Popen([binary, "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin, self.process.stdout
        self.uri, self.version, self.last_id = "", 0, 0
        # When the last message had been read, before it was decoded.
        self.arrival = 0.0
        options = {**settings, "client": {"status": True}}
        self.request("initialize", {"capabilities": CAPABILITIES, "initializationOptions": options})
        self.notify("initialized", {})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.input.close()
        self.output.close()
        self.process.wait()

    def send(self, message: Json) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.input.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.input.flush()

    def notify(self, method: str, params: Json) -> None:
        self.send({"method": method, "params": params})

    def until(self, wanted: Callable[[Json], bool]) -> Json:
        while True:
            length = int(self.output.readline().split()[1])
            self.output.readline()
            body = self.output.read(length)
            self.arrival = time.perf_counter()
            message = json.loads(body)
            if wanted(message):
                return message

    def request(self, method: str, params: Json) -> Json:
        self.last_id += 1
        self.send({"id": self.last_id, "method": method, "params": params})
        response = self.until(lambda message: "method" not in message and message["id"] == self.last_id)
        if "error" in response:
            raise RuntimeError(f"{method}: {response['error']}")
        return response["result"]

    def open(self, text: str, name: str = "a.kmc") -> None:
        """Replaces the open document with a new one, of which the server remembers nothing."""
        if self.uri:
            self.notify("textDocument/didClose", {"textDocument": {"uri": self.uri}})
        self.uri, self.version = f"file:///bench/{name}", self.version + 1
        document = {"uri": self.uri, "languageId": "kmc", "version": self.version, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": document})

    def edit(self, where: Json, text: str) -> None:
        self.version += 1
        document = {"uri": self.uri, "version": self.version}
        changes = [{"range": where, "text": text}]
        self.notify("textDocument/didChange", {"textDocument": document, "contentChanges": changes})

    def status(self, state: str = "done") -> Json:
        """Waits for that state of the present version. A status follows its diagnostics."""

        def has_come(message: Json) -> bool:
            status = message["params"] if message.get("method") == "kmc/status" else {}
            return status.get("version") == self.version and status["systems"][0]["state"] == state

        return self.until(has_come)["params"]["systems"][0]

    def is_busy(self) -> bool:
        try:
            stats = [(task / "stat").read_text() for task in Path(f"/proc/{self.process.pid}/task").iterdir()]
        except (FileNotFoundError, ProcessLookupError):
            # A thread has only just ended.
            return self.process.poll() is None
        return any(stat.rpartition(") ")[2][0] != "S" for stat in stats)

    def resident_mib(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmRSS:")[2].split()[0]) / 1024
