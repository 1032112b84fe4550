"""A depot and a bus in a temporary folder, for the checks that use other people's programs.

KALAUZ names the binary. Pictures are left in KALAUZ_PICTURES, if that is set.
"""

import json
import math
import os
import platform
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import tty
import unittest
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from unittest import mock

KALAUZ: str = os.environ["KALAUZ"]
EMUPOS: Path = Path(sys.executable).with_name("emupos")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port: int) -> bool:
    with socket.socket() as caller:
        return caller.connect_ex(("127.0.0.1", port)) == 0


def until[T](what: str, look: Callable[[], T]) -> T:
    deadline: float = time.monotonic() + 40
    while not (found := look()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def keep(picture: Path, name: str) -> None:
    if folder := os.environ.get("KALAUZ_PICTURES"):
        shutil.copy(picture, Path(folder) / name)


class Port:
    """The device's end of a pseudo-terminal."""

    def __init__(self) -> None:
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path: str = os.ttyname(self.slave)
        self.received: bytes = b""

    def read(self) -> bytes:
        while select.select([self.master], [], [], 0)[0]:
            self.received += os.read(self.master, 4096)
        return self.received


class Rig(unittest.TestCase):
    def setUp(self) -> None:
        self.home: Path = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.url: str = f"https://127.0.0.1:{free_port()}"
        self.environment: dict[str, str] = os.environ | {
            "KALAUZ_DEPOT": str(self.home / "depot"),
            "KALAUZ_CONFIG": str(self.home / "unit/unit.toml"),
            "KALAUZ_LANG": "en",
            "TMPDIR": str(self.home),
        }
        self.reader: Port = Port()
        self.ask("depot", "init", "--tariff", "veszprem-2021", "--url", self.url)
        self.ask("depot", "driver", "add", "7", "--name", "=1+1 <b>Teszt</b>", typed="1234")
        self.ask("depot", "unit", "add", "101", "--out", self.home / "unit")

    def lines(self, *arguments: object, typed: str = "") -> list[Any]:
        command: list[str] = [KALAUZ, *map(str, arguments), "--json"]
        ran = subprocess.run(command, input=typed, env=self.environment, text=True, capture_output=True)
        return [json.loads(line) for line in ran.stdout.splitlines()]

    def ask(self, *arguments: object, typed: str = "") -> Any:
        answer: Any = self.lines(*arguments, typed=typed)[0]
        self.assertNotIn("error", answer)
        return answer

    def start(self, *command: object) -> None:
        quiet: int = subprocess.DEVNULL
        process = subprocess.Popen(
            [*map(str, command)], env=self.environment, cwd=self.home, stdout=quiet, stderr=quiet
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)

    def start_emupos(self, connection: str) -> None:
        self.api: str = f"http://127.0.0.1:{(port := free_port())}"
        (self.home / "emupos.yaml").write_text(f"""
schema: 1
api: {{ host: 127.0.0.1, port: {port} }}
devices:
  - {{ id: front, type: printer, profile: epson-tm-t20iii, receipts_dir: ./receipts,
      connections: [ {connection} ] }}
""")
        self.start(EMUPOS, "run", "--config", "emupos.yaml")
        until("emupos", lambda: is_listening(port))

    def start_emupos_on_tcp(self) -> int:
        self.start_emupos(f"{{ tcp: {{ host: 127.0.0.1, port: {(port := free_port())} }} }}")
        until("emupos", lambda: is_listening(port))
        return port

    def begin_work(self, *flags: object) -> None:
        self.start(KALAUZ, "run", "--reader", self.reader.path, *flags)
        until("the service", lambda: "printer" in self.lines("ctl", "status")[0])
        self.ask("ctl", "sign-on", "7", "--float", "1000", typed="1234")
        self.ask("ctl", "trip", "8")

    def scan(self, barcode: str) -> str:
        def validations() -> list[Any]:
            return [it for it in self.lines("journal", "list") if it["kind"] == "validation"]

        before: int = len(validations())
        os.write(self.reader.master, barcode.encode() + b"\r")
        record: Any = until("a verdict", lambda: validations()[before:])[0]
        return record["reason"] or record["verdict"]

    def sell_on_paper(self, number: int, *flags: object) -> Any:
        return self.ask("ctl", "sell", "single-onboard", "--paper-number", number, *flags)


class TimedRig(Rig):
    """Its programs have a clock that the test sets."""

    BEGINS: str

    def setUp(self) -> None:
        self.clock: Path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "clock"
        self.set_the_clock(self.BEGINS)
        faked: dict[str, str] = {
            "LD_PRELOAD": f"/usr/lib/{platform.machine()}-linux-gnu/faketime/libfaketimeMT.so.1",
            "FAKETIME_TIMESTAMP_FILE": str(self.clock),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }
        with mock.patch.dict(os.environ, faked):
            super().setUp()

    def set_the_clock(self, time: str) -> None:
        """For the bus and the depot alike."""
        ahead: float = (datetime.fromisoformat(time) - datetime.now(UTC)).total_seconds()
        self.clock.with_suffix(".new").write_text(f"{math.ceil(ahead):+}\n")
        self.clock.with_suffix(".new").replace(self.clock)
