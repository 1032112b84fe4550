"""The GTFS-Realtime feeds of a bus on a real town's timetable, as gtfs-rt-validator judges them."""

import csv
import json
import os
import shutil
import ssl
import subprocess
import sys
import urllib.request
from functools import reduce
from operator import xor
from pathlib import Path
from typing import Any

from rig import KALAUZ, Port, TimedRig, until

FEED: Path = Path(os.environ["KALAUZ_STANDARDS"]) / "gtfs/urom-2026"


def sentence(stop: dict[str, str]) -> bytes:
    north, east = (f"{int(it):0{width}}{it % 1 * 60:07.4f}" for it, width in [(float(stop["stop_lat"]), 2), (float(stop["stop_lon"]), 3)])
    body: str = f"GPRMC,041700.00,A,{north},N,{east},E,0.0,0.0,011026,,,A"
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n".encode()


class Realtime(TimedRig):
    BEGINS: str = "2026-10-01T06:17:00+02:00"

    def fetch(self, feed: str) -> Path:
        trust: ssl.SSLContext = ssl.create_default_context(cafile=self.home / "depot/tls.crt")
        trust.verify_flags &= ~ssl.VERIFY_X509_STRICT
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust))
        (file := self.home / f"{feed}.pb").write_bytes(opener.open(f"{self.url}/gtfs-rt/{feed}").read())
        return file

    def errors(self, feeds: list[Path]) -> Any:
        archive: str = shutil.make_archive(str(self.home / "gtfs"), "zip", FEED)
        command: list[object] = [Path(sys.executable).with_name("gtfs-rt-validator"), "-gtfs", archive, "-vp", feeds[0], "-tu", feeds[1]]
        command += ["--at", "2026-10-01T04:18:00Z", "--out", self.home / "report", "--fail-on-error"]
        failed: bool = subprocess.run([*map(str, command)], capture_output=True).returncode != 0
        return failed and [json.loads(it.read_text()) for it in self.home.glob("report/*.json")] + ["failed"]

    def test_both_feeds_pass_and_name_no_driver(self) -> None:
        self.ask("depot", "network", "import", FEED)
        self.start(KALAUZ, "depot", "serve", "--realtime")
        self.start(KALAUZ, "run", "--gps", (gps := Port()).path)
        until("the depot", lambda: "pending" in self.lines("ctl", "sync")[0])
        self.ask("ctl", "sign-on", "7", typed="1234")
        self.ask("ctl", "journey", "1995")
        [stop] = [it for it in csv.DictReader((FEED / "stops.txt").read_text("utf-8-sig").splitlines()) if it["stop_id"] == "csillag"]
        until("a fix", lambda: os.write(gps.master, sentence(stop)) and self.ask("ctl", "status")["devices"].get("gps") == "ready")
        self.ask("ctl", "sync")

        feeds: list[Path] = [self.fetch("vehicle-positions"), self.fetch("trip-updates")]
        for contents in map(Path.read_bytes, feeds):
            self.assertTrue(b"1995" in contents and b"csillag" in contents and b"Teszt" not in contents, contents)
        self.assertFalse(self.errors(feeds))
        feeds[1].write_bytes(feeds[1].read_bytes().replace(b"csillag", b"nowhere"))
        self.assertTrue(self.errors(feeds), "the validator notices a stop that does not exist")
