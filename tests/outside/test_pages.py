"""The depot's pages in Chromium, as a clerk uses them."""

import shutil
import zipfile
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import zxingcpp
from PIL import Image
from playwright.sync_api import Locator, Page, expect, sync_playwright
from rig import KALAUZ, Rig, keep, until

QUIET: list[str] = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


class Pages(Rig):
    def setUp(self) -> None:
        super().setUp()
        self.ask("depot", "staff", "add", "clerk", "--role", "administrator", typed="a-long-password")
        self.start(KALAUZ, "depot", "serve")
        self.begin_work()
        until("the depot", lambda: "pending" in self.lines("ctl", "sync")[0])
        browser = self.enterContext(sync_playwright()).chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET
        )
        self.page: Page = browser.new_page(ignore_https_errors=True, locale="en-GB", base_url=self.url)
        self.requests: list[str] = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto("/")
        self.page.get_by_label("Login name").fill("clerk")
        self.page.get_by_label("Password").fill("a-long-password")
        self.page.get_by_role("button", name="Log in").click()

    def form(self, page: str, action: str) -> Locator:
        self.page.get_by_role("link", name=page, exact=True).click()
        return self.page.locator(f'form[action="{action}"]')

    def download(self) -> None:
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name="Download").click()
        with zipfile.ZipFile(download.value.path()) as archive:
            archive.extractall(self.home)

    def test_from_login_through_cash_up_to_a_pass_that_a_bus_accepts(self) -> None:
        receipt: str = self.sell_on_paper(1)["tickets"][0]["receipt"]
        self.ask("ctl", "sign-off", "--counted", 1330, "--relief")
        self.ask("ctl", "sync")
        self.page.get_by_role("link", name="Cash desk").click()
        self.page.locator("[name=handed_in]").fill("1 300 Ft")
        self.page.get_by_role("button", name="Save").click()
        expect(self.page.get_by_role("status")).to_contain_text("-30 Ft")
        expect(self.page.locator("main")).to_contain_text("<b>Teszt</b>")
        self.assertEqual(self.ask("depot", "shifts")["handed_in"], "1300")

        issue: Locator = self.form("Passes", "/passes/quote")
        issue.get_by_label("Product").select_option("connecting-monthly")
        issue.get_by_label("Document number").fill("123456AB")
        for name, value in [("issuer", "mav"), ("pass_kind", "general"), ("period", "month")]:
            issue.locator(f"[name={name}]").select_option(value)
        last_day: str = str(date.today() + timedelta(days=20))
        for name, value in [("origin", "Ajka"), ("destination", "Győr"), ("last_day", last_day)]:
            issue.locator(f"[name={name}]").fill(value)
        issue.get_by_role("button").click()
        expect(self.page.get_by_role("alert")).to_contain_text("Clause: 1.7")
        issue.locator("[name=destination]").fill("Veszprém")
        issue.get_by_role("button").click()
        expect(self.page.locator("main")).to_contain_text("2 500 Ft")
        self.page.get_by_role("button", name="Issue").click()
        expect(self.page.locator("main")).to_contain_text("NYUGTA OFFICE-")

        self.page.emulate_media(media="print")
        self.page.screenshot(path=(picture := self.home / "pass.png"))
        self.page.emulate_media(media="screen")
        keep(picture, "pass.png")
        [code] = zxingcpp.read_barcodes(Image.open(picture))
        self.assertEqual(self.scan(code.text), "show")

        self.page.goto(f"/search?number={receipt}")
        expect(self.page.locator("table")).to_contain_text("330 Ft")
        self.assertTrue(all(url.startswith(self.url) for url in self.requests))

    def test_tariffs_drivers_units_and_sticks_go_through_the_browser(self) -> None:
        shipped: Path = Path(__file__).parents[2] / "config/tariffs/veszprem-2021.toml"
        (self.home / "new.toml").write_text(shipped.read_text().replace("= 330", "= 500"), "utf-16")
        (self.home / "drivers.csv").write_text("Vezetők\nazonosító;név;PIN\n008;Új Vezető;0001\n", "cp1250")
        for page, action, file, outcome in [
            ("Drivers", "/drivers/import", "drivers.csv", "Új Vezető"),
            ("Tariffs", "/tariffs/preview", "new.toml", "330 Ft → 500 Ft"),
        ]:
            form: Locator = self.form(page, action)
            form.get_by_label("File").set_input_files(self.home / file)
            form.locator("button").click()
            expect(self.page.locator("main")).to_contain_text(outcome)
        self.page.get_by_role("button", name="Add this tariff").click()

        form = self.form("Units", "/units/add")
        form.get_by_label("Unit").fill("102")
        form.locator("button").click()
        self.download()
        self.assertEqual(self.ask("journal", "verify", "--config", self.home / "102")["records"], 0)

        self.ask("ctl", "collect", self.home)
        form = self.form("Stick", "/stick/import")
        form.get_by_label("File").set_input_files(list(self.home.glob("kalauz/*")))
        form.locator("button").click()
        expect(self.page.get_by_role("status").first).to_contain_text("Batches taken in: 1")
        self.download()
        collected: Any = self.ask("ctl", "collect", self.home)
        self.assertEqual((collected["pending"], self.sell_on_paper(1)["total"]), (0, "500"))

    def test_every_page_fits_a_phone_in_both_languages(self) -> None:
        self.sell_on_paper(1)
        self.ask("ctl", "sync")
        self.page.set_viewport_size({"width": 360, "height": 740})
        paths: list[Any] = [link.get_attribute("href") for link in self.page.locator("nav a").all()]
        self.assertEqual(len(paths), 16)
        for language in ["hu", "en"]:
            for path in paths:
                self.assertTrue(self.page.goto(f"{path}?lang={language}").ok)
                self.assertEqual(self.page.locator("html").get_attribute("lang"), language)
                self.assertLessEqual(self.page.locator("html").evaluate("it => it.scrollWidth"), 360, path)
                self.assertNotIn("column-", self.page.locator("body").inner_text())
