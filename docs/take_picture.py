"""Retakes the pictures: two printed pages of the demo's pack, and the workbench on Lending Club's loans.

Needs Chromium and pdftoppm on the PATH, and SCOREC_PUBLIC_DATA.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import scorec

DPI, MARGIN, BACKGROUND = 110, 24, "#dfe4ea"
LENDING_CLUB = """\
scorec: 1
name: lending_club
about: {title: "Lending Club, 2007 to 2011"}
data: {date: issue_d}
target: {bad: "loan_status LIKE '%Charged Off'"}
samples: {out_of_time: "issue_d >= DATE '2011-07-01'"}
characteristics: [loan_amnt, term, emp_length, home_ownership, annual_inc, verification_status, purpose, dti,
  delinq_2yrs, inq_last_6mths, open_acc, pub_rec, revol_bal, revol_util, total_acc]
"""


def print_pack(folder: Path) -> Path:
    scorec.demo(folder)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto((folder / "build" / "pack.html").as_uri())
        page.pdf(path=folder / "pack.pdf", prefer_css_page_size=True)
    return folder / "pack.pdf"


def page_with(pdf: Path, words: str) -> Image.Image:
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, check=True, encoding="utf-8").stdout
    number = next(str(n) for n, page in enumerate(text.split("\f"), start=1) if words in page)
    options = ["-png", "-singlefile", "-r", str(DPI), "-f", number, "-l", number]
    subprocess.run(["pdftoppm", *options, pdf, pdf.parent / number], check=True)
    with Image.open(pdf.parent / f"{number}.png") as image:
        return image.copy()


def workbench(folder: Path) -> Image.Image:
    (spec := folder / "lending_club.yaml").write_text(LENDING_CLUB, encoding="utf-8")
    data = Path(os.environ["SCOREC_PUBLIC_DATA"]) / "data" / "lending_club_2007_2011.csv.gz"
    with scorec.edit(spec, data, browser=False) as running, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{running.url}#name=annual_inc")
        page.wait_for_selector("#page[data-activity=idle]")
        page.press("#cut-1", "ArrowLeft")
        page.wait_for_selector("#page[data-activity=idle] header .unsaved")
        page.screenshot(path=folder / "workbench.png")
    with Image.open(folder / "workbench.png") as image:
        return image.convert("RGB")


def save(picture: Image.Image, name: str) -> None:
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(Path(__file__).with_name(name), optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        save(workbench(Path(folder)), "workbench.png")
        pdf = print_pack(Path(folder))
        pages = [page_with(pdf, words) for words in ("Summary", "bureau_score: bins in development")]
    width, height = pages[0].size
    picture = Image.new("RGB", (2 * width + 3 * MARGIN, height + 2 * MARGIN), BACKGROUND)
    for position, page in enumerate(pages):
        picture.paste(page, (MARGIN + position * (width + MARGIN), MARGIN))
    save(picture, "pack.png")


if __name__ == "__main__":
    main()
