"""The depot's pages in Chromium, as a clerk uses them."""

import shutil
import zipfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import openpyxl
import zxingcpp
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import Locator, Page, expect, sync_playwright
from rig import KALAUZ, Rig, keep, until

QUIET: list[str] = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
SLOW_LINK: dict[str, Any] = {"offline": False, "latency": 150, "downloadThroughput": -1, "uploadThroughput": -1}
SPUR: Path = Path(__file__).parents[1] / "cases/gtfs/spur"


class Pages(Rig):
    def setUp(self) -> None:
        super().setUp()
        self.ask("depot", "staff", "add", "clerk", "--role", "administrator", typed="a-long-password")
        self.start(KALAUZ, "depot", "serve", "--live-map")
        self.begin_work()
        until("the depot", lambda: "pending" in self.lines("ctl", "sync")[0])
        browser = self.enterContext(sync_playwright()).chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        self.page: Page = browser.new_page(ignore_https_errors=True, locale="en-GB", base_url=self.url)
        self.main: Locator = self.page.locator("main")
        self.requests: list[str] = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto("/")
        self.log_in()

    def log_in(self) -> None:
        self.page.get_by_label("Login name").fill("clerk")
        self.page.get_by_label("Password").fill("a-long-password")
        self.page.get_by_role("button", name="Log in").click()

    def form(self, page: str, action: str) -> Locator:
        self.page.locator("nav.menu").get_by_role("link", name=page, exact=True).click()
        return self.page.locator(f'form[action="{action}"]')

    def press_twice(self, button: Locator) -> None:
        """The second comes when the first has reached the depot, and its answer is on the way."""
        with self.page.expect_event("load"):
            button.evaluate("it => { it.click(); setTimeout(() => it.click(), 100) }")

    def upload(self, page: str, action: str, file: Path, outcome: str) -> None:
        form: Locator = self.form(page, action)
        form.get_by_label("File").set_input_files(file)
        form.locator("button").click()
        expect(self.main).to_contain_text(outcome)

    def download(self, name: str, folder: Path) -> None:
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=f"Download: {name}").click()
        with zipfile.ZipFile(download.value.path()) as archive:
            archive.extractall(folder)

    def test_a_clerks_morning_with_double_clicks_on_a_slow_link(self) -> None:
        receipt: str = self.sell_on_paper(1)["tickets"][0]["receipt"]
        self.ask("ctl", "sign-off", "--counted", 1330, "--relief")
        self.ask("ctl", "sync")
        link = self.page.context.new_cdp_session(self.page)
        link.send("Network.enable")
        link.send("Network.emulateNetworkConditions", SLOW_LINK)

        self.page.reload()
        self.page.get_by_role("link", name="Cash not handed in: 1 330 Ft").click()
        self.page.locator("[name=amount]").fill("60000000")
        self.press_twice(self.page.get_by_role("button", name="Take in"))
        expect(self.main).to_contain_text("1 330 Ft is due")
        self.page.get_by_role("link", name="Back", exact=True).click()
        expect(self.page.locator("[name=amount]")).to_have_value("60000000")
        self.page.locator("[name=amount]").fill("1.300 Ft")
        self.press_twice(self.page.get_by_role("button", name="Take in"))
        expect(self.page.get_by_role("status")).to_contain_text("only once")
        self.assertEqual(self.ask("depot", "shifts")["handed_in"], "1300")

        issue: Locator = self.form("Passes", "/passes/issue")
        issue.get_by_label("Product").select_option("day")
        expect(issue.get_by_label("Document number")).to_be_hidden()
        expect(issue.locator("[name=issuer]")).to_be_hidden()
        issue.get_by_label("Product").select_option("connecting-monthly")
        for name, value in [("issuer", "mav"), ("pass_kind", "general"), ("period", "month")]:
            issue.locator(f"[name={name}]").select_option(value)
        last_day: str = str(date.today() + timedelta(days=20))
        for name, value in [("document", "123456AB"), ("origin", "Ajka"), ("destination", "Győr"), ("last_day", last_day)]:
            issue.locator(f"[name={name}]").fill(value)
        issue.get_by_role("button").click()
        expect(self.page.get_by_role("alert")).to_contain_text("Clause: 1.7")
        issue.locator("[name=destination]").fill("Veszprém")
        self.page.context.clear_cookies()
        self.page.keyboard.press("Enter")
        expect(self.page.get_by_role("alert")).to_contain_text("what you typed is kept")
        self.log_in()
        self.page.get_by_role("button", name="Send it now").click()
        expect(self.main).to_contain_text("2 500 Ft (Cash)")
        self.press_twice(self.page.get_by_role("button", name="Issue"))
        expect(self.main).to_contain_text("NYUGTA OFFICE-")
        self.page.emulate_media(media="print")
        self.page.screenshot(path=(picture := self.home / "pass.png"))
        self.page.emulate_media(media="screen")
        keep(picture, "pass.png")
        [code] = zxingcpp.read_barcodes(Image.open(picture))
        self.assertEqual(self.scan(code.text), "show")
        self.page.go_back()
        expect(self.main).to_contain_text("done already")
        self.assertEqual(len(self.lines("depot", "passes")), 1)

        self.page.goto("/passes")
        expect(self.page.get_by_label("Product", exact=False).first).to_be_focused()
        self.page.keyboard.type("Monthly pass")
        while self.page.evaluate("document.activeElement.name") != "document":
            self.page.keyboard.press("Tab")
        self.page.keyboard.type("654321CD\n")
        expect(self.page.get_by_role("button", name="Issue")).to_be_focused()
        self.page.keyboard.press("Enter")
        expect(self.main).to_contain_text("NYUGTA OFFICE-")

        self.page.get_by_role("searchbox").fill(receipt.lower())
        self.page.keyboard.press("Enter")
        self.page.locator("td[data-label=Shift] a").first.click()
        expect(self.main).to_contain_text("<b>Teszt</b>")
        expect(self.page.locator(".of-difference")).to_contain_text("-30 Ft")
        self.assertTrue(all(url.startswith(self.url) for url in self.requests))

    def test_files_go_in_and_out_through_the_browser(self) -> None:
        shipped: Path = Path(__file__).parents[2] / "config/tariffs/veszprem-2021.toml"
        (self.home / "new.toml").write_text(shipped.read_text().replace("= 330", "= 500"), "utf-16")
        (self.home / "calendar.csv").write_text("date,kind\n")
        workbook = openpyxl.Workbook()
        for row in [["Vezetők"], ["azonosító", "név", "PIN"], ["008", "Új Vezető", 1234]]:
            workbook.active.append(row)
        workbook.save(self.home / "drivers.xlsx")
        self.upload("Drivers", "/drivers/import", self.home / "drivers.xlsx", "Új Vezető")
        self.upload("Tariffs", "/tariffs/calendar", self.home / "calendar.csv", "2026 loses all")
        self.upload("Tariffs", "/tariffs/preview", self.home / "new.toml", "330 Ft → 500 Ft")
        self.page.get_by_role("button", name="Add this tariff").click()

        for unit in ["102", "103"]:
            form: Locator = self.form("Units", "/units/add")
            form.get_by_label("Unit").fill(unit)
            form.locator("button").click()
        self.download("unit-102", self.home)
        self.assertEqual(self.ask("journal", "verify", "--config", self.home / "102")["records"], 0)

        self.ask("ctl", "collect", self.home)
        form = self.form("Stick", "/stick/import")
        form.get_by_label("File").set_input_files(list(self.home.glob("kalauz/*")))
        form.locator("button").click()
        expect(self.page.get_by_role("status")).to_contain_text("Batches taken in: 1")
        self.download("stick", self.home)
        collected: Any = self.ask("ctl", "collect", self.home)
        self.assertEqual((collected["pending"], self.sell_on_paper(1)["total"]), (0, "500"))

        self.upload("Timetables", "/timetables/import", Path(shutil.make_archive(str(self.home / "feed"), "zip", SPUR)), "Lines: 1")
        self.assertEqual(self.lines("depot", "network", "list"), [])
        self.page.get_by_role("button", name="Import a timetable").click()
        self.assertEqual(self.ask("depot", "network", "list")["lines"], 1)
        self.form("Backup", "/backup/make").locator("button").click()
        self.download("kalauz-backup", self.home / "restored")
        self.assertEqual(len(self.lines("depot", "fleet", "--depot", self.home / "restored")), 3)

    def test_every_page_fits_its_window_in_both_languages_and_axe_finds_nothing_serious(self) -> None:
        self.sell_on_paper(1)
        self.ask("depot", "network", "import", SPUR)
        self.ask("depot", "issue", "monthly")
        self.ask("ctl", "sync")
        self.page.goto("/passes")
        self.page.get_by_role("button", name="Issue").click()
        waiting: list[str] = [self.page.url.removeprefix(self.url), "/", "/login", "/search?q=1"]
        self.page.goto("/passes")
        self.page.get_by_label("Product").select_option("day")
        for _ in range(2):
            self.page.get_by_role("button", name="Issue").click()
        waiting.append("/print")
        seen: set[object] = set()
        while waiting:
            path: str = waiting.pop()
            query: dict[str, list[str]] = parse_qs(urlsplit(path).query)
            if (kind := (urlsplit(path).path, *query.get("by", []), *query.get("view", []))) in seen or kind[0] == "/export":
                continue
            seen.add(kind)
            for language in ["hu", "en"]:
                self.assertTrue(self.page.goto(f"{path}{'&' if '?' in path else '?'}lang={language}").ok, path)
                self.assertEqual(self.page.locator("html").get_attribute("lang"), language)
                for width, boxes in [(900, "html, .sheet"), (360, "html")][:: 1 if language == "hu" else -1]:
                    self.page.set_viewport_size({"width": width, "height": 740})
                    spill: Any = self.page.locator(boxes).evaluate_all("all => Math.max(...all.map(it => it.scrollWidth - it.clientWidth))")
                    self.assertEqual(spill, 0, f"{path} in {language} at {width}")
                found: Any = Axe().run(self.page).response["violations"]
                serious: Any = [(it["id"], it["nodes"][0]["html"]) for it in found if it["impact"] in ["serious", "critical"]]
                self.assertEqual(serious, [], path)
            links: Any = self.page.locator("a[href^='/']:not([lang])").evaluate_all("all => all.map(it => it.getAttribute('href'))")
            waiting += [it for it in links if "sort=" not in it]
        self.assertLessEqual({("/shift",), ("/unit",), ("/driver",), ("/pass",), ("/receipt",), ("/map",), ("/confirm",)}, seen)
