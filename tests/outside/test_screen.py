"""The console and the display on one graphics card of a guest, worked by taps alone."""

import os
import time
from pathlib import Path
from typing import Any

from PIL import Image

from guest import Guest
from rig import Rig, keep, until

type Colour = tuple[int, int, int]

DEVICES: str = "-vga none -device virtio-gpu-pci,id=card,xres=800,yres=480,max_outputs=2 -device usb-tablet,id=panel"
KEYPAD: list[str] = ["789-", "456+", "123*", "0/.\n"]
PRESSED: Colour = (0x0B, 0x1A, 0x33)
GROUND: Colour = (0xDD, 0xE3, 0xEB)
BLUE: Colour = (0x16, 0x56, 0xB8)
CROSS: Colour = (0x14, 0x23, 0x3C)
GREEN: Colour = (0x0E, 0x7A, 0x3B)
def place_of(key: str) -> tuple[int, int]:
    """A point that is on its button, in a list too."""
    [(column, row)] = [(keys.index(key), row) for row, keys in enumerate(KEYPAD) if key in keys]
    return [350, 480, 620, 740][column], 60 + 110 * row


class Screen(Rig):
    def finger(self, is_down: bool, *shares: float) -> None:
        events: list[Any] = [{"type": "abs", "data": {"axis": axis, "value": int(it * 0x7FFF)}} for axis, it in zip("xy", shares)]
        self.guest.order("input-send-event", events=[*events, {"type": "btn", "data": {"button": "left", "down": is_down}}])

    def touch(self, x: float, y: float) -> None:
        """Taps, and waits until the middle of the screen has changed and is at rest."""
        def card() -> bytes:
            return self.picture().crop((0, 40, 800, 440)).tobytes()

        before: bytes = card()
        self.finger(True, x, y)
        self.finger(False)

        def is_at_rest() -> bool:
            first: bytes = card()
            time.sleep(0.3)
            return before != first == card() and bytes(PRESSED) * 8 not in first

        until("the next screen", is_at_rest)

    def tap(self, keys: str) -> None:
        for x, y in map(place_of, keys):
            until("its button", lambda: self.picture().getpixel((x, y)) != GROUND)
            self.touch(x / 800, y / 480)

    def rest_on(self, key: str) -> None:
        x, y = place_of(key)
        self.finger(True, x / 800, y / 480)
        self.await_colour((x, y), PRESSED)
        time.sleep(1.5)
        self.finger(False)
        until("the button to go out", lambda: self.picture().getpixel((x, y)) != PRESSED)

    def picture(self, head: int = 0, name: str | None = None) -> Image.Image:
        file: Path = self.home / "screen.png"
        self.guest.order("screendump", filename=str(file), format="png", device="card", head=head)
        if name:
            keep(file, name)
        return Image.open(file).convert("RGB")

    def await_colour(self, place: tuple[int, int], colour: Colour, head: int = 0) -> None:
        until(f"{colour} at {place}", lambda: self.picture(head).getpixel(place) == colour)

    def records(self, kind: str) -> list[Any]:
        return [it for it in self.guest.kalauz("journal list") if it["kind"] == kind]

    def test_a_driver_signs_on_and_sells_by_taps_beside_a_second_display(self) -> None:
        self.ask("depot", "network", "import", Path(__file__).parents[1] / "cases/gtfs/spur")
        self.ask("depot", "driver", "add", "7", "--name", "Vezető 7", "--replace", typed="1234")
        # Tomorrow may be New Year's Day, for which nothing is sold without that year's tariff.
        tariff: str = (Path(__file__).parents[2] / "config/tariffs/veszprem-2021.toml").read_text()
        (self.home / "next-year.toml").write_text(tariff.replace("2021-01-01", f"{time.gmtime(time.time() + 3600).tm_year + 1}-01-01"))
        self.ask("depot", "tariff", "add", self.home / "next-year.toml")
        (self.home / "stick").mkdir()
        self.ask("depot", "import", self.home / "stick")
        (self.home / "stick/kalauz/bundle.kzu").replace(self.home / "unit/bundle.kzu")
        barcode: str = self.ask("depot", "issue", "day", "--start", time.strftime("%F", time.localtime(time.time() + 86400)))["tickets"][0]["barcode"]
        reader: str = f" -chardev serial,id=scanner,path={self.reader.path} -device isa-serial,chardev=scanner,index=2,irq=5"
        self.guest: Guest = Guest(self, self.start_emupos_on_tcp(), DEVICES + reader, "video=Virtual-2:800x480e")
        self.guest.run(f"date -us '{time.strftime('%F', time.gmtime(time.time() + 86400))} 11:00:00'; unset KALAUZ_LANG")
        self.guest.run("kalauz run --printer /dev/ttyS1 --reader /dev/ttyS2 > /log 2>&1 &")
        self.guest.run("kalauz display --screen /dev/dri/card0 >> /log 2>&1 & kalauz console --screen /dev/dri/card0 >> /log 2>&1 & console=$!")
        until("the printer", lambda: self.guest.kalauz("ctl status")[0].get("printer") == "ready")
        self.await_colour(place_of("\n"), BLUE)
        self.tap("7\n1234\n5000\n1\n1")
        self.assertEqual(until("the trip", lambda: self.records("trip"))[0]["driver"], "7")

        self.tap("125")
        self.rest_on("\n")
        self.assertEqual(self.records("sale"), [], "a resting hand")
        self.guest.order("device_del", id="panel")
        self.guest.order("device_add", driver="usb-tablet", id="again")
        self.guest.order("device_add", driver="usb-kbd", id="keypad")
        until("the devices", lambda: len(self.guest.run("grep -E 'Name.*(Tablet|USB Keyboard)' /proc/bus/input/devices")) == 2)
        time.sleep(2)
        self.tap("\n")
        self.assertEqual([it["product"] for it in until("the sale", lambda: self.records("sale"))], ["single-onboard", "dog-onboard"])

        os.write(self.reader.master, barcode.encode() + b"\r")
        self.await_colour((20, 400), GREEN, head=1)
        self.picture(1, "touch-display.png")
        time.sleep(1.5)
        self.picture(0, "touch-screen.png")

        # Upside down, and with a panel whose axes are swapped.
        self.guest.run("kill $console; wait $console; kalauz console --screen /dev/dri/card0:Virtual-1 --calibrate > /found &")
        self.await_colour((80, 48), CROSS)
        time.sleep(2)
        for x, y in [(0.1, 0.1), (0.9, 0.1), (0.1, 0.9), (0.9, 0.9)]:
            self.await_colour((int(800 * x), int(480 * y)), CROSS)
            time.sleep(0.3)
            self.finger(True, y, x)
            self.finger(False)
        line: str = until("the calibration", lambda: self.guest.run("grep ^calibration /found"))[0]
        self.guest.run(f"sed -i 's/^# .console.$/[console]\\n{line}/' $KALAUZ_CONFIG; kalauz console --screen auto --rotate 180 &")
        self.await_colour((800 - 350, 480 - 280), BLUE)
        time.sleep(2)
        for x, y in map(place_of, "1\n"):
            self.touch(1 - y / 480, 1 - x / 800)
        until("the second sale", lambda: self.records("sale")[2:])
        for key in ["kp_2", "kp_enter"]:
            self.guest.press([key])
        until("a sale from the keypad", lambda: self.records("sale")[3:])
