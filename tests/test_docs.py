"""The docs' examples run, their links lead somewhere, and their generated parts are current."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import scorec
from scorec.spec.load import load_spec
from scorec.spec.yaml_text import read_yaml
from tests.books import book, demo_spec, developed
from tests.commands import run_here
from tests.needs import ROOT
from tests.workbench.client import running

pytestmark = pytest.mark.usefixtures("shared_fits")

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


SPECS = {f"{page}-{n}": block for page, text in PAGES.items() for n, block in enumerate(blocks(text, "yaml"), 1)}


@pytest.fixture(scope="module")
def demo(built_demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    shutil.copytree(built_demo, folder / "demo")
    # Pages run their examples in the demo's folder, or beside it.
    return shutil.copytree(folder / "demo", folder, dirs_exist_ok=True)


def test_the_schemas_and_the_spec_reference_are_current():
    generated = runpy.run_path(str(ROOT / "docs" / "generate.py"))["generated"]()
    stale = [name for name, text in generated.items() if (ROOT / name).read_text(encoding="utf-8") != text]
    assert stale == [], "run `make generated`"


@pytest.mark.usefixtures("shared_classing")
@pytest.mark.parametrize("name", SPECS)
def test_a_spec_in_the_docs_builds_and_a_part_of_one_fits_into_the_demos(name, demo):
    content = read_yaml(name, SPECS[name]).content
    if "scorec" in content:
        (demo / "example.yaml").write_text(SPECS[name], encoding="utf-8")
        assert scorec.build(demo / "example.yaml").passed
    elif "data" in content or "pack" in content:  # these name files and servers of the reader's own
        assert load_spec({"scorec": 1, "name": "part", **content}).spec.name == "part"
    else:
        spec = demo_spec(adjustments=None, rejects=None)
        merged = {key: spec[key] | content[key] for key in ("derive", "target") if key in content}
        assert developed(spec | content | merged, book()).card.characteristics


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if blocks(text, "python")])
def test_the_python_examples_run(page, demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path, dirs_exist_ok=True)
    (tmp_path / "page.py").write_text("\n".join(blocks(PAGES[page], "python")), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "build")
    try:
        runpy.run_path("page.py", run_name="__main__")
    finally:
        sys.modules.pop("scorer", None)  # each page imports its own


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_commands_run_in_order(page, tmp_path):
    """A YAML block that opens with `# FILE` is saved as that file, and one with `# added to FILE` is appended."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    ran = 0
    for language, block in re.findall(r"^```(sh|yaml|sql)\n(.*?)^```$", PAGES[page], re.MULTILINE | re.DOTALL):
        if language == "yaml" and (named := re.match(r"# (added to )?(\S+\.yaml)\n", block)):
            with (tmp_path / named[2]).open("a" if named[1] else "w", encoding="utf-8") as file:
                file.write(block)
        elif language == "sql":
            written = " ".join((tmp_path / re.match(r"-- from (\S+)", block)[1]).read_text(encoding="utf-8").split())
            assert " ".join(block.partition("\n")[2].split()) in written
        elif language == "sh":
            # .ci/run has run make and pip by the time that it gets here.
            for command in (line for line in block.splitlines() if not line.startswith(("make ", "pip "))):
                if command.startswith("scorec edit "):  # it runs until it is stopped
                    with running(*shlex.split(command)[2:], cwd=tmp_path) as client:
                        assert client.state()["candidate"]["bins"]
                    continue
                if re.fullmatch(r'scorec( [\w./-]+| "[^"$`\\]*")+', command):  # nothing for a shell to do
                    done = run_here(*shlex.split(command)[1:], cwd=tmp_path)
                else:
                    done = subprocess.run(
                        command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
                    )
                assert done.returncode == 0, f"{command}\n{done.stderr}"
                ran += 1
    assert ran


def test_the_command_on_the_page_about_exploring_runs(demo):
    (command,) = blocks(PAGES["docs/exploring.md"], "sh")
    assert "bureau_score" in run_here(*shlex.split(command)[1:], cwd=demo).stdout


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if page != "README.md" and f"({page})" not in PAGES["README.md"]] == []
