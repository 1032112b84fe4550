"""Our exports as frictionless and openpyxl read them, and feeds that agencies published.

KALAUZ_STANDARDS names a folder with tides/, nav/xsd/ and gtfs/.
"""

import csv
import json
import os
import shutil
import subprocess
from datetime import datetime
from pathlib import Path
from typing import Any

import frictionless
import openpyxl
from rig import TimedRig

STANDARDS: Path = Path(os.environ["KALAUZ_STANDARDS"])


class Files(TimedRig):
    BEGINS: str = "2026-10-24T23:50:00+02:00"

    def export(self, kind: str, first: str, last: str) -> Path:
        out: Path = self.home / f"{kind}.{'xlsx' if kind == 'xlsx' else 'csv'}"
        self.ask("depot", "export", kind, "--from", first, "--to", last, "--out", out)
        return out

    def tides(self, kind: str, table: str, first: str, last: str) -> list[Any]:
        file: Path = self.export(kind, first, last)
        schema: Any = frictionless.Schema.from_descriptor(json.loads((STANDARDS / f"tides/{table}.schema.json").read_text()))
        resource = frictionless.Resource(file.name, basepath=str(self.home), schema=schema)
        self.assertEqual(resource.validate().flatten(["type", "message"]), [])
        return list(csv.DictReader(file.read_text().splitlines()))

    def test_the_three_tides_tables_keep_a_journey_over_midnight_on_its_service_date(self) -> None:
        feed: Path = shutil.copytree(Path(__file__).parents[1] / "cases/gtfs/reload-after", self.home / "feed")
        times: str = (feed / "stop_times.txt").read_text()
        (feed / "stop_times.txt").write_text(times.replace("08:00", "23:50").replace("08:0", "24:0"))
        (feed / "routes.txt").write_text((feed / "routes.txt").read_text().replace("bus,1", "bus,8"))
        self.ask("depot", "network", "import", feed)
        self.ask("depot", "import", self.home)
        self.begin_work()
        self.ask("ctl", "collect", self.home)
        self.ask("ctl", "journey", "t1")
        self.sell_on_paper(1)
        for time in ["00:03:30", "00:12:00"]:
            self.set_the_clock(f"2026-10-25T{time}+02:00")
            self.ask("ctl", "confirm-time", f"2026-10-25T{time}+02:00")
            self.ask("ctl", "next-stop")
        self.ask("ctl", "void", self.sell_on_paper(2, "--count", 2)["tickets"][0]["receipt"])
        self.ask("ctl", "collect", self.home)
        self.ask("depot", "import", self.home)

        day: list[str] = ["2026-10-24"] * 2
        fares: list[Any] = self.tides("tides", "fare_transactions", *day)
        self.assertEqual([(it["service_date"], it["trip_id_scheduled"], it["num_riders"]) for it in fares], [(day[0], "t1", it) for it in "1010"])
        added, journey = sorted(self.tides("trips-performed", "trips_performed", *day), key=lambda it: it["schedule_relationship"])
        self.assertEqual((added["schedule_relationship"], journey["schedule_trip_end"]), ("Added", "2026-10-25T00:06:00+02:00"))
        visits: list[Any] = [it for it in self.tides("stop-visits", "stop_visits", *day) if it["trip_id_performed"] == journey["trip_id_performed"]]
        self.assertEqual([(it["stop_id"], it["schedule_arrival_time"][11:19], it["boarding_1"]) for it in visits], [("A", "", "1"), ("B", "00:03:00", "0"), ("C", "00:06:00", "1")])
        self.assertEqual(self.tides("tides", "fare_transactions", "2026-10-25", "2026-10-25"), [])
        punctuality: Any = self.ask("depot", "punctuality")
        self.assertEqual([punctuality[it] for it in ["line", "early", "on_time", "late"]], ["8", 0, 1, 1])

    def test_every_export_agrees_with_the_waybill_over_midnight_and_a_clock_change(self) -> None:
        shipped: Path = Path(__file__).parents[2] / "config/tariffs/veszprem-2021.toml"
        (self.home / "odd.toml").write_text(shipped.read_text().replace("= 330", "= 333"))
        self.ask("depot", "tariff", "add", self.home / "odd.toml")
        self.ask("depot", "import", self.home)
        self.begin_work()
        self.ask("ctl", "collect", self.home)
        times: list[str] = ["24T23:59:00+02:00", "25T02:30:00+02:00", "25T02:30:00+01:00"]
        for number, time in enumerate(times):
            self.set_the_clock(f"2026-10-{time}")
            self.ask("ctl", "confirm-time", f"2026-10-{time}")
            last: Any = self.sell_on_paper(10 * number, "--count", 3)
        self.ask("ctl", "void", last["tickets"][0]["receipt"])
        self.sell_on_paper(90, "--card")
        self.ask("ctl", "free-travel", "over-65")
        self.scan(self.ask("depot", "issue", "day")["tickets"][0]["barcode"])
        cash: int = int(self.ask("ctl", "sign-off", "--counted", 0)["expected"]) - 1000
        self.assertEqual(cash, 1000 + 1000 + 665)
        self.ask("ctl", "collect", self.home)
        self.ask("depot", "import", self.home)

        rows: list[Any] = self.tides("tides", "fare_transactions", "2026-10-24", "2199-01-01")
        self.assertEqual(sum(int(row["amount"]) for row in rows), cash + 333 + 990)
        self.assertEqual(sum(row["fare_action"] == "Enter" for row in rows), 2)

        nav: list[Any] = list(csv.DictReader(self.export("nav", "2026-10-24", "2026-10-25").read_text().splitlines()))
        figures: list[Any] = [(it["date"], it["first_receipt"][-2:], it["total"], it["corrections"]) for it in nav]
        office: list[Any] = [("2026-10-25", "01", "990", "0")]
        self.assertEqual(figures, [("2026-10-24", "01", "999", "0"), ("2026-10-25", "04", "1998", "-333")] + office)

        book = openpyxl.load_workbook(self.export("xlsx", "2026-10-24", "2199-01-01"))
        heading, *receipts = book["Receipts"].values
        total: int = sum(row[heading.index(name)] for row in receipts for name in ["Takings", "Rounding"])
        self.assertEqual((total, receipts[0][0].replace(second=0)), (cash + 333 + 990, datetime(2026, 10, 24, 23, 59)))
        shift: dict[str, Any] = {name.value: cell for name, cell in zip(*book["Shifts"].rows)}
        self.assertEqual((shift["Expected"].value, shift["Name"].data_type), (cash + 1000, "s"))

    def test_the_nav_reports_are_valid_by_navs_schema(self) -> None:
        self.ask("depot", "cancel", self.ask("depot", "issue", "day")["tickets"][0]["serial"])
        self.ask("depot", "nav", "reports", "--from", "2026-10-24", "--to", "2026-10-24", "--out", self.home / "nav")
        [report] = (self.home / "nav").iterdir()
        subprocess.run(["xmllint", "--nonet", "--noout", "--schema", STANDARDS / "nav/xsd/receipt.xsd", report], check=True)

    def test_published_feeds_import_as_folders_and_as_zips(self) -> None:
        for feed in sorted(path for path in (STANDARDS / "gtfs").iterdir() if path.is_dir()):
            counts: list[int] = [
                len(list(csv.DictReader((feed / name).read_text().splitlines())))
                for name in ["routes.txt", "stops.txt"]
            ]
            archive: str = shutil.make_archive(str(self.home / feed.name), "zip", feed.parent, feed.name)
            for source in [feed, archive]:
                imported: Any = self.ask("depot", "network", "import", source)
                self.assertEqual([imported["lines"], imported["stops"]], counts)
