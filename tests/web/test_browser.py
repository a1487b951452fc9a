"""The site and a report in the system's Chromium."""

import shutil

import pytest
from html_pages import MARKUP
from playwright.sync_api import sync_playwright
from programs import installed

pytestmark = pytest.mark.slow

WIDTHS = {"desktop": 1280, "phone": 375}
NOTHING_IS_CUT_OFF = "[...document.querySelectorAll('html, .scroll')].every(box => box.scrollWidth <= box.clientWidth)"
IMAGES_LOAD = """() => Promise.all([...document.images].map(image => {
    image.loading = "eager";
    return image.decode().then(() => image.naturalWidth > 0, () => false);
}))"""


@pytest.fixture(scope="module")
def browser():
    program = installed("Chromium", shutil.which("chromium") or shutil.which("chromium-browser"))
    with sync_playwright() as playwright:
        options = ["--no-proxy-server"]
        with playwright.chromium.launch(executable_path=program, args=options) as launched:
            yield launched


class Reader:
    def __init__(self, page):
        self.page, self.faults, self.requests = page, [], []
        page.set_default_timeout(60_000)
        page.on("dialog", lambda dialog: (self.faults.append("a script ran"), dialog.dismiss()))
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("request", lambda request: self.requests.append(request.url))

    def sees(self, words):
        """The page has the words, its figures load, and it fits the screen's width."""
        self.page.get_by_text(words).first.wait_for()
        self.page.wait_for_load_state()
        assert all(self.page.evaluate(IMAGES_LOAD)), self.page.url
        assert self.page.evaluate(NOTHING_IS_CUT_OFF), self.page.url
        assert self.faults == []

    def follows(self, link, words):
        with self.page.expect_navigation():
            self.page.get_by_role("link", name=link).first.click()
        self.sees(words)

    def presses(self, button, words):
        with self.page.expect_navigation():
            self.page.get_by_role("button", name=button).click()
        self.sees(words)


@pytest.fixture(params=WIDTHS)
def reader(browser, request):
    with browser.new_context(viewport={"width": WIDTHS[request.param], "height": 800}) as context:
        yield Reader(context.new_page())


def test_from_the_list_of_stocks_to_the_file_behind_a_number(site, reader):
    page = reader.page
    page.goto(str(site.base_url))
    reader.sees("Below MSYBtrigger in 2020")
    reader.follows(MARKUP, MARKUP)
    reader.follows("Stocks", "plaice")
    page.get_by_label("Code, name, species or region").fill("cod")
    reader.presses("Search", "3 current")
    assert page.locator("tbody tr").count() == 1
    reader.follows("cod", "Latest estimates")

    reader.follows("Explore the history", "Download")
    page.get_by_label("Quantity").select_option("Z")
    page.get_by_label("Versions").select_option("all")
    page.get_by_label("First year").fill("2001")
    reader.presses("Show", "beverton-holt-z")
    page.goto(page.url)
    assert page.get_by_label("First year").input_value() == "2001"
    assert page.locator("tbody tr").count() == 3
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert len(download.value.path().read_text(encoding="utf-8").splitlines()) == 4

    reader.follows("total", "There is a later version")
    reader.follows("run 4", "Where it came from")
    reader.presses("Compare", "Revised data")
    reader.follows("run 4", "Diagnostics")
    reader.follows("lengths.csv", "VANISHED")
    reader.follows("Loads", "&lt;b&gt;.csv")
    reader.follows("Runs", "cushing-m")
    reader.follows("Schedules", MARKUP)
    reader.follows("firing 1", "rerun")
    reader.follows("API", "From R")
    assert all(url.startswith((str(site.base_url), "data:")) for url in reader.requests)


@pytest.mark.parametrize("reader", ["phone"], indirect=True)
def test_signing_in_keeps_the_link(filled, serve, reader):
    client = serve(filled, token="a-token-for-this-test")
    reader.page.goto(str(client.base_url.join("/loads?search=growth")))
    reader.faults.clear()
    reader.page.get_by_label("Access token").fill("a-token-for-this-test")
    reader.presses("Sign in", "growth.csv")
    assert reader.page.locator("tbody tr").count() == 1


@pytest.fixture(scope="module")
def report(filled, tmp_path_factory):
    filled.report("plaice", path := tmp_path_factory.mktemp("report") / "plaice.html")
    return path


def test_a_report_works_offline_and_prints(reader, report):
    reader.page.context.set_offline(True)
    reader.page.goto(report.as_uri())
    reader.sees("Stock size in 2020 was below")
    assert reader.page.locator("img").count() == 3
    assert all(url.startswith((report.as_uri(), "data:")) for url in reader.requests)
    assert 2 <= reader.page.pdf().count(b"/Type /Page\n") <= 4
