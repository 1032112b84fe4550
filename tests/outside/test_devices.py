"""Our bytes, as programs that others wrote understand them: emupos, zxing and pyFIS."""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import zxingcpp
from PIL import Image
from rig import EMUPOS, Port, Rig, keep, until

# pyFIS is GPL, so it runs as a program of its own. It prints one frame a line.
PYFIS: str = """
import sys
from pyfis.ibis.ibis_protocol import IBISProtocol
bus = IBISProtocol()
bus._send = lambda frame: print(bytes(frame).hex())
for call in sys.argv[1:]:
    name, value = call.split("=")
    getattr(bus, name)(int(value) if value.isdigit() else value)
"""


class Devices(Rig):
    def start_printer(self) -> Path:
        self.start_emupos("{ serial: { pty: true } }")
        until("emupos", (self.home / "emupos/front").exists)
        return self.home / "emupos/front"

    def check_ticket(self, printer: object, name: str) -> None:
        self.begin_work("--printer", printer)
        ticket: Any = self.ask("ctl", "sell", "single-onboard")["tickets"][0]
        self.assertEqual(ticket["print"], "printed")
        text: Path = until("the receipt", lambda: next(self.home.glob("receipts/**/*.txt"), None))
        for words in ["Menetjegy a vezetőnél", "Kérjük, őrizze meg!", "Adószám", ticket["receipt"]]:
            self.assertIn(words, text.read_text())

        picture: Path = until("the picture", lambda: next(self.home.glob("receipts/**/*.png"), None))
        keep(picture, name)
        [code] = zxingcpp.read_barcodes(Image.open(picture).convert("L"))
        self.assertEqual((code.text, self.scan(code.text)), (ticket["barcode"], "accept"))

    def test_a_ticket_has_its_letters_and_a_code_that_validates_until_the_paper_is_out(self) -> None:
        self.check_ticket(self.start_printer(), "ticket.png")
        self.check_paper_out()

    def test_it_is_the_same_over_tcp(self) -> None:
        self.check_ticket(f"tcp://127.0.0.1:{self.start_emupos_on_tcp()}", "ticket-tcp.png")
        self.check_paper_out()

    def check_paper_out(self) -> None:
        fault: list[Any] = [EMUPOS, "--api", self.api, "fault", "set", "front", "paper-out"]
        subprocess.run(fault, check=True, capture_output=True)
        self.assertEqual(self.lines("ctl", "sell", "single-onboard")[0]["error"], "printer-paper-out")

    def test_a_raster_code_reads_the_same(self) -> None:
        config: Path = self.home / "unit/unit.toml"
        config.write_text(config.read_text().replace('qr = "native"', 'qr = "raster"'))
        self.check_ticket(self.start_printer(), "ticket-raster.png")

    def test_pyfis_makes_the_same_ibis_frames(self) -> None:
        stampers: Port = Port()
        self.begin_work("--stampers", stampers.path)
        now: str = self.ask("ctl", "confirm-time", "2027-03-04T00:28")["time"]
        self.assertTrue(now.startswith("2027-03-04T00:28"))
        self.await_frames(stampers, "DS001=8 DS004=0 DS004a=0 DS004a=3 DS004b=0 DS005=28 DS006=4037".split())

    def await_frames(self, port: Port, calls: list[str]) -> None:
        frames: list[str] = subprocess.check_output([sys.executable, "-c", PYFIS, *calls], text=True).split()
        self.assertEqual(len(frames), len(calls))
        for call, frame in zip(calls, frames):
            until(call, lambda: bytes.fromhex(frame) in port.read())

    def check_signs(self, settings: str, calls: list[str]) -> None:
        feed: Path = shutil.copytree(Path(__file__).parents[1] / "cases/gtfs/reload-after", self.home / "feed")
        for name, old, new in [("routes", "bus,1", "bus,8"), ("stops", "Barack", "Üröm Templom tér"), ("stops", "Citrom", "Gyöngyösi út végállomás")]:
            (feed / f"{name}.txt").write_text((feed / f"{name}.txt").read_text().replace(old, new))
        self.ask("depot", "network", "import", feed)
        self.ask("depot", "unit", "add", "102", "--out", self.home / "102")
        config: Path = self.home / "102/unit.toml"
        config.write_text(config.read_text().replace("# [signs", "[signs").replace("[signs]", f"[signs]\n{settings}").replace('# "Vasútállomás"', '"Gyöngyösi út végállomás"'))
        self.environment["KALAUZ_CONFIG"] = str(config)
        self.begin_work("--stampers", (wagon := Port()).path)
        self.await_frames(wagon, calls)

    def test_pyfis_makes_the_same_frames_for_signs_that_take_text(self) -> None:
        calls: list[str] = ["DS001neu=8", "DS003a=Gyöngyösi ut vegallomas", "DS003c=Üröm Templom ter"]
        self.check_signs('line = "DS001neu"\ndestination = "DS003a"\nnext_stop = "DS003c"', calls)

    def test_pyfis_makes_the_same_frames_for_signs_that_take_codes(self) -> None:
        self.check_signs('destination = "DS003"\nnext_stop = "DS009a"', ["DS003=12", "DS009a=Üröm Templom ter"])
