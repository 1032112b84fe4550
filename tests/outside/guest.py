"""A Linux guest in qemu, for the devices that only a kernel can make. It has no network.

KALAUZ_KERNEL names a folder into which Debian's kernel package was unpacked.
"""

import json
import os
import re
import shutil
import socket
import subprocess
from pathlib import Path
from typing import Any, TextIO

from rig import KALAUZ, Rig, until

MODULES: list[str] = "xhci-pci usbhid hid-generic evdev usblp dummy_hcd usb_f_printer virtio_pci virtio-gpu virtio_input".split()

INIT: str = """#!/bin/busybox sh
/bin/busybox --install -s /bin
mkdir -p /proc /sys /dev /tmp
mount -t proc proc /proc; mount -t sysfs sys /sys; mount -t devtmpfs dev /dev
for module in /modules/*; do insmod $module; done
export KALAUZ_CONFIG=/unit/unit.toml KALAUZ_LANG=en
stty -echo
echo; echo "[done]"
while read -r command; do eval "$command" < /dev/null; echo "[done]"; done
"""


def output_of(*command: object) -> str:
    return subprocess.check_output([*map(str, command)], text=True)


def pack(home: Path, kernel: Path) -> Path:
    """An initramfs with kalauz, the unit's folder and the drivers."""
    root: Path = home / "root"
    shutil.copytree(home / "unit", root / "unit")
    for folder in ["bin", "modules"]:
        (root / folder).mkdir()
    for program in [KALAUZ, shutil.which("socat")]:
        output_of("strip", "-o", root / "bin" / Path(program).name, program)
        for library in re.findall(r"(/\S+) \(0x", output_of("ldd", program)):
            (root / library[1:]).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(library, root / library[1:])
    shutil.copy(shutil.which("busybox"), root / "bin")
    [version] = [folder.name for folder in (kernel / "lib/modules").iterdir()]
    needs: str = output_of("/sbin/modprobe", "-d", kernel, "-S", version, "--show-depends", "-a", *MODULES)
    for place, module in enumerate(dict.fromkeys(re.findall(r"insmod (\S+)", needs))):
        shutil.copy(module, root / f"modules/{place:02}.ko")
    (root / "init").write_text(INIT)
    (root / "init").chmod(0o755)
    subprocess.run("find . | cpio --quiet -o -H newc > ../initrd", shell=True, cwd=root, check=True)
    return home / "initrd"


def connect(path: Path) -> TextIO:
    with socket.socket(socket.AF_UNIX) as end:
        until(path.name, lambda: end.connect_ex(str(path)) == 0)
        end.settimeout(120)
        return end.makefile("rw", errors="replace")


class Guest:
    """Its second serial port leads to `printer_port` on loopback."""

    def __init__(self, rig: Rig, printer_port: int, devices: str = "", boot: str = "") -> None:
        kernel: Path = Path(os.environ["KALAUZ_KERNEL"])
        rig.start(
            *"qemu-system-x86_64 -cpu max -m 768 -nic none -display none -no-reboot".split(),
            *["-kernel", next(kernel.glob("boot/vmlinuz-*")), "-initrd", pack(rig.home, kernel)],
            *["-append", f"console=ttyS0 loglevel=0 panic=-1 {boot}", "-device", "qemu-xhci", *devices.split()],
            *["-serial", "unix:shell,server=on,wait=on", "-serial", f"tcp:127.0.0.1:{printer_port}"],
            *["-qmp", "unix:monitor,server=on,wait=off"],
        )
        self.shell: TextIO = rig.enterContext(connect(rig.home / "shell"))
        self.monitor: TextIO = rig.enterContext(connect(rig.home / "monitor"))
        self.order("qmp_capabilities")
        self.answer()

    def answer(self) -> list[str]:
        lines: list[str] = []
        while (line := self.shell.readline()).strip() != "[done]":
            assert line, f"the guest has stopped after {lines}"
            lines.append(line.strip())
        return lines

    def run(self, command: str) -> list[str]:
        print(command, file=self.shell, flush=True)
        return self.answer()

    def kalauz(self, arguments: str, typed: str = "") -> list[Any]:
        return [*map(json.loads, self.run(f"echo {typed} | kalauz {arguments} --json 2> /dev/null"))]

    def order(self, command: str, **arguments: object) -> None:
        print(json.dumps({"execute": command, "arguments": arguments}), file=self.monitor, flush=True)
        while "return" not in (reply := json.loads(self.monitor.readline())):
            assert "error" not in reply, reply

    def press(self, keys: list[str]) -> None:
        """Holds these keys together, by qemu's names for them."""
        strokes = [(key, True) for key in keys] + [(key, False) for key in reversed(keys)]
        for key, is_down in strokes:
            event: Any = {"type": "key", "data": {"down": is_down, "key": {"type": "qcode", "data": key}}}
            self.order("input-send-event", events=[event])
