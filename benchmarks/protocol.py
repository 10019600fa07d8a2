"""An editor with one open document, as a language server sees it."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any, Self


def lines(first: int, end: int) -> dict[str, Any]:
    return {"start": {"line": first, "character": 0}, "end": {"line": end, "character": 0}}


class Editor:
    def __init__(self, command: list[str], path: Path) -> None:
        self._server = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._uri, self._version, self._requests = path.as_uri(), 0, 0
        abilities = {"textDocument": {"inlayHint": {}, "publishDiagnostics": {"versionSupport": True}}}
        self._ask("initialize", processId=None, rootUri=path.parent.as_uri(), capabilities=abilities)
        self._write({"method": "initialized", "params": {}})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._server.kill()
        self._server.wait()

    def open(self, text: str) -> None:
        document = {"uri": self._uri, "languageId": "c", "version": self._version, "text": text}
        self._write({"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def replace_lines(self, first: int, end: int, text: str) -> None:
        self._version += 1
        params = {
            "textDocument": {"uri": self._uri, "version": self._version},
            "contentChanges": [{"range": lines(first, end), "text": text}],
            # Without this, clangd waits for a pause in the typing.
            "wantDiagnostics": True,
        }
        self._write({"method": "textDocument/didChange", "params": params})

    def hints(self, first: int, end: int) -> list[str]:
        hints = self._ask("textDocument/inlayHint", textDocument={"uri": self._uri}, range=lines(first, end))
        return ["".join(part["value"] for part in hint["label"]) for hint in hints or []]

    def await_diagnostics(self) -> None:
        while True:
            message = self._read()
            if message.get("method") == "textDocument/publishDiagnostics":
                if message["params"].get("version") == self._version:
                    return

    def megabytes(self, field: str) -> float:
        """`VmRSS` is the server's memory now, and `VmHWM` its peak."""
        status = dict(row.split(":", 1) for row in Path(f"/proc/{self._server.pid}/status").read_text().splitlines())
        return int(status[field].split()[0]) / 1024

    def _ask(self, method: str, **params: object) -> Any:
        self._requests += 1
        self._write({"id": self._requests, "method": method, "params": params})
        while "method" in (message := self._read()):
            pass
        if "error" in message:
            sys.exit(f"{method} failed: {message['error']['message']}")
        return message["result"]

    def _write(self, message: dict[str, Any]) -> None:
        payload = json.dumps(message | {"jsonrpc": "2.0"}).encode()
        self._server.stdin.write(f"Content-Length: {len(payload)}\r\n\r\n".encode() + payload)
        self._server.stdin.flush()

    def _read(self) -> dict[str, Any]:
        size = None
        while header := self._server.stdout.readline().strip():
            name, _, value = header.partition(b":")
            size = int(value) if name.lower() == b"content-length" else size
        if size is None:
            sys.exit(f"{self._server.args[0]} has stopped")
        message = json.loads(self._server.stdout.read(size))
        if message.keys() >= {"id", "method"}:
            self._write({"id": message["id"], "result": None})
        return message
