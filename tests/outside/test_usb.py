"""A reader that types and a USB printer, behind Linux's own drivers in a guest."""

import string
import time
from pathlib import Path
from typing import Any

from guest import Guest
from rig import Rig, until

type Layout = dict[str, str]

LETTERS: Layout = {it: f"shift {it.lower()}" for it in string.ascii_uppercase}
SHARED: Layout = LETTERS | {it: it for it in string.digits} | {" ": "spc", ".": "dot", "%": "shift 5"}
US: Layout = SHARED | {
    "$": "shift 4", "*": "shift 8", "+": "shift equal", "-": "minus", "/": "slash", ":": "shift semicolon",
}  # fmt: skip
HUNGARIAN: Layout = SHARED | {
    "Y": "shift z", "Z": "shift y", "0": "grave_accent", "$": "alt_r semicolon", "*": "alt_r slash",
    "+": "shift 3", "-": "slash", "/": "shift 6", ":": "shift dot",
}  # fmt: skip

# The kernel plays a USB printer to itself, and what that gets is passed on to emupos.
GADGET: str = "; ".join([
    "mount -t configfs none /sys/kernel/config",
    "mkdir /sys/kernel/config/usb_gadget/g && cd /sys/kernel/config/usb_gadget/g",
    "mkdir configs/c.1 functions/printer.0 && ln -s functions/printer.0 configs/c.1",
    "echo 0x1d6b > idVendor; cd /",
])  # fmt: skip
PLUG: str = "/sys/kernel/config/usb_gadget/g/UDC"
BRIDGE: str = "socat /dev/g_printer0,nonblock /dev/ttyS1,rawer,b115200 2> /dev/null &"
KEYBOARD: str = "/dev/input/event1"


def with_caps_lock(layout: Layout) -> Layout:
    return layout | {it: layout[it].removeprefix("shift ") for it in string.ascii_uppercase}


class Usb(Rig):
    def await_state(self, device: str, state: str) -> None:
        def states() -> Any:
            status: Any = self.guest.kalauz("ctl status")[0]
            return status.get("devices", {}) | {"printer": status.get("printer")}

        until(f"{device} to be {state}", lambda: states().get(device) == state)

    def plug_in_both(self) -> None:
        self.guest.order("device_add", driver="usb-kbd", id="reader")
        self.guest.run(f"echo dummy_udc.0 > {PLUG}; sleep 2; {BRIDGE}")
        self.await_state("reader-1", "ready")
        self.await_state("printer", "ready")

    def sell_and_read(self, layout: Layout) -> None:
        def verdicts() -> list[str]:
            records: list[Any] = self.guest.kalauz("journal list")
            return [it["reason"] or it["verdict"] for it in records if it["kind"] == "validation"]

        ticket: Any = self.guest.kalauz("ctl sell single-onboard")[0]["tickets"][0]
        self.assertEqual(ticket["print"], "printed")
        receipts: Path = self.home / "receipts"
        until("the ticket", lambda: any(ticket["receipt"] in it.read_text() for it in receipts.glob("**/*.txt")))
        before: int = len(verdicts())
        for keys in [layout[character] for character in ticket["barcode"]] + ["ret"]:
            self.guest.press(keys.split())
            time.sleep(0.04)
        self.assertEqual(until("a verdict", lambda: verdicts()[before:]), ["accept"])

    def test_a_ticket_is_printed_and_read_back_on_each_layout_and_after_replugging(self) -> None:
        self.guest: Guest = Guest(self, self.start_emupos_on_tcp())
        self.guest.run(GADGET)
        flags: str = f"--printer /dev/usb/lp0 --reader {KEYBOARD} --reader-protocol keyboard"
        self.guest.run(f"kalauz run {flags} > /log 2>&1 & cat /dev/tty1 > /console &")
        self.plug_in_both()
        self.guest.kalauz("ctl sign-on 7 --float 1000", typed="1234")
        self.guest.kalauz("ctl trip 8")
        self.sell_and_read(US)
        self.guest.press(["caps_lock"])
        self.sell_and_read(with_caps_lock(HUNGARIAN))

        self.guest.order("device_del", id="reader")
        self.guest.run(f"killall socat; echo > {PLUG}")
        self.await_state("reader-1", "offline")
        self.await_state("printer", "offline")
        self.plug_in_both()
        self.sell_and_read(HUNGARIAN)

        # The console gets what is typed only once the service lets go.
        self.assertEqual(self.guest.run("cat /console; killall kalauz; sleep 2"), [])
        for key in ["7", "ret"]:
            self.guest.press([key])
        self.assertEqual(until("the key", lambda: self.guest.run("cat /console")), ["7"])
