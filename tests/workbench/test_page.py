"""The page in a real browser: each edit with the mouse and with the keyboard, and then a build of what was saved."""

import json
import shutil
from contextlib import contextmanager

import pytest
import yaml

from tests.books import book
from tests.commands import run_here
from tests.needs import lacking, module
from tests.reports.documents import MARKUP
from tests.workbench.client import opened, written

SPEC = """\
scorec: 1
name: page
data: {source: loans.parquet}
target: {rejected: "status = 'declined'", bad: max_days_past_due >= 90}
characteristics:
  searches_6m: {bins: [1, 3, 6]}   # agreed with policy
  bureau_score: {bins: [600, 650, 700]}
  housing: {groups: [[own, mortgage], [rent, other], [parents]]}
  card_utilisation: {bins: [0.5]}
  income: {bins: [30000]}
  term_months:
  region:
decision: {cutoff: {score: 550}, gain: 1, loss: 9}
outputs: {dialects: [sqlite]}
"""
EDITED = {
    "searches_6m": {"bins": [2, 3, 4], "reason": "Many searches", "comment": "As *agreed*."},
    "bureau_score": {"bins": [612.5, 650, 700], "special": [-1], "merge": [[650, "missing"]]},
    "housing": {"groups": [["own"], ["rent", "other", "parents"], ["mortgage"]]},
    "card_utilisation": {"trend": "down"},
    "income": None,
    "term_months": None,
    "region": None,
}
TABLE = """rows => rows.map(row => {
    const figures = [...row.querySelectorAll('td.number')].map(cell => cell.textContent);
    return [row.firstChild.dataset.label, figures[1], figures[2], figures.at(-2), figures.at(-1)];
})"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or lacking("Chromium")
    with module("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@contextmanager
def visiting(browser, path):
    """At laptop size. The page must log nothing, and ask nothing of any other address."""
    with opened(path) as client, browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        faults, own = [], f"http://127.0.0.1:{client.port}/"
        context.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        for event in ("console", "weberror", "dialog"):
            context.on(event, lambda what: faults.append(str(what)))
        page = context.new_page()
        page.goto(client.url)
        settled(page)
        yield page
        assert faults == []


def settled(page):
    page.wait_for_selector("#page[data-activity=idle]")


def answered(page):
    page.wait_for_selector("#page:not([data-activity=editing])")


class Mouse:
    """Only text is typed."""

    def __init__(self, page):
        self.page = page

    def press(self, name, within="body"):
        self.page.locator(within).get_by_role("button", name=name, exact=True).click()
        answered(self.page)

    def open(self, name):
        self.page.locator("button.field", has=self.page.get_by_text(name, exact=True)).click()
        answered(self.page)

    def write(self, selector, text, button=None):
        self.page.click(selector, click_count=3)
        self.page.keyboard.type(text)
        self.press(button) if button else self.page.click("h1")
        answered(self.page)

    def choose(self, selector, label):
        self.page.select_option(selector, label=label)
        answered(self.page)

    def drag(self, source, target, by=0):
        start, end = (each.bounding_box() for each in (source, target))
        self.page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.move(end["x"] + end["width"] / 2 + by, end["y"] + end["height"] / 2, steps=4)
        self.page.mouse.up()
        answered(self.page)

    def move_the_first_cut_up(self):
        self.drag(self.page.locator("#cut-0"), self.page.get_by_label("Split at 2", exact=True))

    def split_at_4(self):
        self.press("Split at 4")

    def merge_at_the_last_cut(self):
        self.press("Merge [4, 6) with the next bin")

    def type_the_first_cut(self, text):
        self.write("#edge-0", text)

    def regroup(self):
        self.drag(self.page.locator(".chip", has_text="parents"), self.page.locator("[data-to='1']"))
        self.drag(self.page.locator(".chip", has_text="mortgage"), self.page.locator("[data-to=new]"))

    def raise_the_cutoff(self):
        self.drag(*[self.page.locator("#cutoff-handle")] * 2, by=40)

    def undo(self):
        self.press("Undo")

    def redo(self):
        self.press("Redo")

    def review(self):
        self.press("Save", "header")


class Keyboard:
    """Every control is reached by Tab."""

    def __init__(self, page):
        self.page = page

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        answered(self.page)

    def reach(self, target, key=None):
        element = target.element_handle()
        for _ in range(80):
            place = element.evaluate("it => document.activeElement.compareDocumentPosition(it)")
            if not place:
                return
            self.page.keyboard.press(key or ("Tab" if place & 4 else "Shift+Tab"))
        raise AssertionError(f"the keyboard does not reach {target}")

    def press(self, name, within="body"):
        self.reach(self.page.locator(within).get_by_role("button", name=name, exact=True))
        self.keys("Enter")

    def open(self, name):
        self.reach(self.page.locator("#search"))
        self.keys("Control+a")
        self.page.keyboard.type(name)
        self.keys("Enter")

    def write(self, selector, text, button=None):
        self.reach(self.page.locator(selector))
        self.page.keyboard.type(text)
        self.keys("Enter" if button else "Shift+Tab")

    def choose(self, selector, label):
        self.reach(self.page.locator(selector))
        self.keys(*["ArrowDown"] * self.page.locator(f"{selector} option").all_text_contents().index(label))

    def move_the_first_cut_up(self):
        self.reach(self.page.locator("#cut-0"))
        self.keys("ArrowRight", "ArrowRight")  # the second meets the next cut

    def split_at_4(self):
        self.reach(self.page.locator(".splitter[tabindex='0']"))
        self.reach(self.page.get_by_label("Split at 4", exact=True), "ArrowRight")
        self.keys("Enter")

    def merge_at_the_last_cut(self):
        self.reach(self.page.locator("#cut-3"))
        self.keys("Delete")

    def type_the_first_cut(self, text):
        self.reach(self.page.locator("#cut-0"))
        self.keys("Enter")
        self.page.keyboard.type(text)
        self.keys("Enter")

    def regroup(self):
        self.reach(self.page.locator(".chip[tabindex='0']"))
        self.reach(self.page.locator(".chip", has_text="parents"), "ArrowRight")
        self.keys("Shift+ArrowUp")
        self.reach(self.page.locator(".chip", has_text="mortgage"), "ArrowLeft")
        self.keys("Space")
        self.press("Move here: a new group")

    def raise_the_cutoff(self):
        self.reach(self.page.locator("#cutoff-handle"))
        self.keys("PageUp", "ArrowLeft")

    def undo(self):
        self.keys("Control+z")

    def redo(self):
        self.keys("Control+Shift+z")

    def review(self):
        self.keys("Control+s")


@pytest.mark.parametrize("way", [Mouse, Keyboard])
def test_every_edit_is_saved_and_a_build_gives_what_the_page_showed(way, browser, tmp_path):
    book(4000).to_parquet(tmp_path / "loans.parquet")
    path = written(tmp_path, SPEC)
    with visiting(browser, path) as page:
        user = way(page)
        user.open("searches_6m")
        user.move_the_first_cut_up()
        user.split_at_4()
        user.merge_at_the_last_cut()
        user.write("#reason", "Many searches")
        user.write("#comment", "As *agreed*.")
        user.open("bureau_score")
        user.type_the_first_cut("612.5")
        user.write("#special", "-1", "Mark")
        user.choose("#place-5", "With [650, 700)")
        user.open("housing")
        user.regroup()
        user.open("card_utilisation")
        user.choose("#trend", "Points fall")
        user.open("income")
        user.press("Back to automatic")
        user.open("region")
        user.press("In")
        user.open("term_months")
        user.press("Out")
        user.press("Let the search decide")
        for step in (user.undo, user.undo, user.redo):
            step()
        page.reload()
        user.press("Cut-off")
        settled(page)
        user.raise_the_cutoff()
        settled(page)
        at_cutoff = page.locator("#at-cutoff .value").all_text_contents()
        ginis = page.locator("#ginis .value").all_text_contents()
        points = page.locator("#points td.points").all_text_contents()
        tables = {}
        for name in EDITED:
            Mouse(page).open(name)
            tables[name] = page.locator("#bins tbody tr:not(.fresh)").evaluate_all(TABLE)

        user.review()
        assert "  searches_6m: {bins: [1, 3, 6]}   # agreed with policy" in page.inner_text("dialog del >> nth=0")
        assert path.read_text(encoding="utf-8") == SPEC
        user.press("Save", "dialog")
        page.wait_for_selector("header .unsaved", state="detached")
        if way is Mouse:
            with page.context.expect_page() as pack:
                user.press("Build")
            assert "[612.5, 650)" in pack.value.inner_text("#scorecard")

    text = path.read_text(encoding="utf-8")
    saved = yaml.safe_load(text)
    assert saved["characteristics"] == EDITED and "# agreed with policy" in text
    assert saved["selection"] == {"force": ["region"], "exclude": ["term_months"]}
    assert saved["decision"]["cutoff"] == {"score": int(at_cutoff[0])} and int(at_cutoff[0]) > 550

    assert run_here("build", "spec.yaml", "--out", "built", cwd=tmp_path).returncode == 0
    card, evidence = (json.loads((tmp_path / "built" / name).read_bytes()) for name in ("card.json", "evidence.json"))
    assert ginis == [f"{each['gini']:.3f}" for each in evidence["samples"].values()]
    assert points == [str(bin["points"]) for each in card["characteristics"] for bin in each["bins"]]
    for name, record in evidence["characteristics"].items():
        assert tables[name] == [
            [b["label"], f"{b['goods']:,.0f}", f"{b['bads']:,.0f}", f"{b['woe']:z.2f}", str(b["points"] or "–")]
            for b in record["bins"]
        ]
    row = next(each for each in evidence["strategy"]["table"] if each["score"] == int(at_cutoff[0]))
    figures = "{approval_rate:.1%} {bad_rate:.2%} {mean_pd:.2%} {expected_profit:,.0f}".format(**row)
    assert at_cutoff[1:] == figures.split()


def test_a_drag_that_began_before_the_last_was_answered_undoes_nothing(browser, tmp_path):
    book(2000).to_parquet(tmp_path / "loans.parquet")
    with visiting(browser, written(tmp_path, SPEC)) as page:
        held, second = [], page.locator("#cut-2").bounding_box()
        page.route("**/edit*", lambda route: held.append(route), times=1)
        page.press("#cut-0", "ArrowRight")
        page.mouse.move(second["x"] + 5, second["y"] + 50)
        page.mouse.down()
        while not held:
            page.wait_for_timeout(10)
        held[0].continue_()
        page.wait_for_selector("#cut-0[aria-valuenow='2']")
        goal = page.get_by_label("Split at 5", exact=True).bounding_box()
        page.mouse.move(goal["x"] + goal["width"] / 2, second["y"] + 50)
        page.mouse.up()
        answered(page)
        assert page.locator(".cut").all_text_contents() == ["2", "3", "5"]


def test_markup_stays_text_and_no_view_has_a_serious_accessibility_fault(browser, tmp_path):
    loans = book(2000)[["max_days_past_due", "bureau_score", "housing"]].rename(columns={"housing": MARKUP})
    loans.replace({"rent": MARKUP}).to_parquet(tmp_path / "loans.parquet")
    spec = {
        **yaml.safe_load(SPEC),
        "name": MARKUP,
        "target": {"bad": "max_days_past_due >= 90"},
        "characteristics": {"bureau_score": {}, MARKUP: {"reason": MARKUP}},
        "selection": {"method": "none"},
    }
    axe, faults = module("axe_playwright_python.sync_playwright").Axe(), []

    def audit():
        settled(page)
        found = axe.run(page).response["violations"]
        faults.extend(
            (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
        )
        assert page.locator("img, body script").count() == 0

    with visiting(browser, written(tmp_path, spec)) as page:
        user = Mouse(page)
        user.write("#split", "1,5", "Add")
        assert '"1,5" is not a number' in page.inner_text("#messages")
        audit()
        user.open(MARKUP)
        assert page.inner_text("h1") == page.inner_text("main h2") == page.input_value("#reason") == MARKUP
        page.locator(".chip", has_text="<img").click()
        audit()
        user.press("Move here: a new group")
        user.press("Cut-off")
        audit()
        user.review()
        audit()
        assert "<script>alert(2)</script>" in page.inner_text("dialog pre")
    assert faults == []
