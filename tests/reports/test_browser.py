"""The documents in a real browser."""

import re
import shutil
import subprocess

import pytest

from scorec.jobs.explore import explore
from scorec.reports.notebook import card_fragment, result_fragment
from tests.needs import lacking, module
from tests.reports.documents import AWKWARD_SPEC, MARKUP, awkward_book, quick_pack

DOCUMENTS = ["demo", "awkward", "monitor", "compare", "explore"]
A4_TEXT_WIDTH = 680

BROKEN_ANCHORS = """() => [...document.querySelectorAll('a[href^="#"]')]
    .map(link => link.getAttribute('href').slice(1))
    .filter(id => document.querySelectorAll(`[id="${id}"]`).length != 1)"""

# Whatever sticks out of the page or of its chart, and chart labels that cover each other.
LAYOUT_FAULTS = """() => {
    const box = element => element.getBoundingClientRect(), faults = [];
    for (const each of document.querySelectorAll('main :is(table, figure, p, pre, h1, h3, dd)'))
        if (box(each).right > innerWidth + 1 || each.scrollWidth > each.clientWidth + 1)
            faults.push('too wide: ' + each.textContent.slice(0, 80));
    for (const chart of document.querySelectorAll('svg')) {
        const frame = box(chart);
        const texts = [...chart.querySelectorAll('text')].map(text => [text.textContent, box(text)]);
        texts.forEach(([name, a], position) => {
            if (Math.max(frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom) > 2)
                faults.push('clipped: ' + name);
            for (const [other, b] of texts.slice(position + 1))
                if (a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 2 && b.top < a.bottom - 2)
                    faults.push(`overlap: ${name} and ${other}`);
        });
    }
    return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or lacking("Chromium")
    with module("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    with browser.new_context(offline=True) as context:
        yield context.new_page()


@pytest.fixture(scope="module")
def addresses(demo_folder, reports, tmp_path_factory):
    awkward = tmp_path_factory.mktemp("awkward")
    (awkward / "pack.html").write_text(quick_pack(AWKWARD_SPEC, awkward_book()), encoding="utf-8")
    frame = awkward_book()
    explore(AWKWARD_SPEC, frame.drop(columns=frame.columns[[*range(6), *range(7, 39)]])).write(awkward)
    paths = [
        demo_folder / "pack.html",
        awkward / "pack.html",
        *(reports / job / f"{job}.html" for job in ("monitor", "compare")),
        awkward / "explore.html",
    ]
    return {name: path.as_uri() for name, path in zip(DOCUMENTS, paths, strict=True)}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_fetches_nothing_logs_nothing_and_has_no_broken_anchor(page, addresses, name):
    events = []
    page.on("request", lambda request: events.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: events.append(what))
    page.goto(addresses[name])
    assert events == [addresses[name]]
    assert page.locator("script, iframe, object, embed, [src]").count() == 0
    assert page.locator('a[href^="#"]').count() >= 5
    assert page.evaluate(BROKEN_ANCHORS) == []


@pytest.mark.parametrize("name", DOCUMENTS)
def test_nothing_is_clipped_or_overlaps_on_paper(page, addresses, name):
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    page.emulate_media(media="print")
    page.goto(addresses[name])
    assert page.evaluate(LAYOUT_FAULTS) == []


@pytest.mark.parametrize("name", ["demo", "monitor", "compare", "explore"])
def test_there_is_no_serious_accessibility_fault(page, addresses, name):
    page.goto(addresses[name])
    # The characteristics all look alike, and checking the contrast of each one's cells takes long.
    page.evaluate(
        "document.querySelectorAll(':is(#characteristics, #drift) > :nth-child(n+10)').forEach(e => e.remove())"
    )
    page.evaluate("document.querySelectorAll('#candidates :is(svg > *, tr + tr, td + td)').forEach(e => e.remove())")
    found = module("axe_playwright_python.sync_playwright").Axe().run(page).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")] == []


def test_markup_shows_as_text(page, addresses):
    page.goto(addresses["awkward"])
    assert page.inner_text("h1") == MARKUP and page.title().startswith(MARKUP)
    assert f"{MARKUP} 0".replace('"', '""') in page.inner_text("#scorecard")
    assert "<script>alert(2)</script>" in page.inner_text("#model .comment")
    assert page.locator("img, script, a[href^='javascript']").count() == 0


def test_the_pack_reads_the_same_with_scripts_off(browser, page, addresses):
    page.goto(addresses["demo"])
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        plain = context.new_page()
        plain.goto(addresses["demo"])
        assert plain.inner_text("main") == page.inner_text("main")


def test_the_pack_prints_on_a4_with_the_whole_summary_on_the_first_page(page, addresses, tmp_path):
    pdftotext = shutil.which("pdftotext") or lacking("pdftotext")
    page.goto(addresses["demo"])
    pdf = page.pdf(path=tmp_path / "pack.pdf", prefer_css_page_size=True, page_ranges="1-2")
    text = subprocess.run([pdftotext, tmp_path / "pack.pdf", "-"], capture_output=True, check=True, encoding="utf-8")
    first, second, _ = text.stdout.split("\f")
    assert "Performance by sample" in first and second.replace(" ", "").startswith("CONTENTS")
    size = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", pdf).groups()
    assert [float(side) for side in size] == pytest.approx([595, 842], abs=1)


def test_a_notebook_s_display_has_tables_and_charts_and_leaves_the_notebook_s_styles_alone(page, demo_build):
    notebook = "<h3>a</h3><p class='note'>b</p><table><tr><th>c</th><td class='number'>d</td></tr></table><svg></svg>"
    styles = """() => [document.body, ...document.querySelectorAll('#cell *')].map(element => {
        const style = getComputedStyle(element);
        return ['font', 'color', 'margin', 'padding', 'border', 'background', 'display', 'text-align', 'box-sizing']
            .map(name => style.getPropertyValue(name));
    })"""
    page.set_content(f"<div id='cell'>{notebook}</div>")
    before = page.evaluate(styles)
    for fragment in (card_fragment(demo_build[0]), result_fragment(*demo_build)):
        page.set_content(f"<div id='cell'>{notebook}</div>{fragment}")
        assert page.evaluate(styles) == before
        assert page.locator(".scorec svg").count() and "bureau_score" in page.inner_text(".scorec .sheet")


def test_jupyter_s_table_styles_do_not_reach_a_display(page, demo_build):
    jupyter = """<style>
        :not(.jp-RenderedMarkdown).jp-RenderedHTMLCommon :is(td, th) { text-align: right; }
        .jp-RenderedHTMLCommon tbody tr:nth-child(even) { background: black; }
    </style>"""
    page.set_content(f"{jupyter}<div class='jp-RenderedHTMLCommon'>{card_fragment(demo_build[0])}</div>")
    row = page.locator(".sheet tbody tr").nth(1)
    assert row.evaluate("row => [...row.cells].map(cell => getComputedStyle(cell).textAlign)") == ["left", "right"]
    assert row.evaluate("row => getComputedStyle(row).backgroundColor") == "rgba(0, 0, 0, 0)"
