import pytest

from scorec.errors import ScorecError
from scorec.reports.pack.pack import pack_html
from tests.reports.documents import section


def test_a_bank_s_template_replaces_ours_and_can_include_it(demo_build, demo_pack, tmp_path):
    (tmp_path / "data.html.j2").write_text('<p>{{ card.name }} {{ "<b>" }}</p>{% include "scorec/data.html.j2" %}')
    (tmp_path / "brand.css.j2").write_text(".scorec { --accent: #7a1f3d; }")
    html = pack_html(*demo_build, tmp_path)
    added = "<p>personal_loans &lt;b&gt;</p>"
    assert added in section(html, "Data") and section(html, "Data").replace(added, "") == section(demo_pack, "Data")
    assert "--accent: #7a1f3d" in html


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("{% if %}", "Expected an expression"),
        ("{{ parts.nothing }}", "nothing"),
        ("{{ 1 / 0 }}", "division by zero"),
        ("{{ card.name | shout }}", "shout"),
        ("{{ show(42) }}", "int"),
        ('{% include "absent.html.j2" %}', "there is no template absent.html.j2"),
    ],
)
def test_a_broken_template_is_reported_with_its_file_and_line(demo_build, tmp_path, line, cause):
    (tmp_path / "model.html.j2").write_text(f"<p>Fine</p>\n{line}\n")
    with pytest.raises(ScorecError, match=rf"model\.html\.j2:2:1: .*{cause}"):
        pack_html(*demo_build, tmp_path)


def test_a_misspelt_template_is_not_passed_over(demo_build, tmp_path):
    (tmp_path / "brand.css.j2").write_text("")
    (tmp_path / "sumary.html.j2").write_text("")
    with pytest.raises(ScorecError, match=r'did you mean "summary\.html\.j2"'):
        pack_html(*demo_build, tmp_path)


def test_a_bank_s_template_may_include_files_of_its_own(demo_build, tmp_path):
    (tmp_path / "signatures.html.j2").write_text('{% include "committee.html.j2" %}')
    (tmp_path / "committee.html.j2").write_text("<p>The committee</p>")
    assert "The committee" in section(pack_html(*demo_build, tmp_path), "Limits and sign-off")


def test_a_folder_without_templates_is_refused(demo_build, tmp_path):
    with pytest.raises(ScorecError, match="holds no template"):
        pack_html(*demo_build, tmp_path)


def test_a_template_that_is_not_utf_8_is_refused(demo_build, tmp_path):
    (tmp_path / "data.html.j2").write_bytes("Données".encode("cp1252"))
    with pytest.raises(ScorecError, match="as UTF-8"):
        pack_html(*demo_build, tmp_path)
