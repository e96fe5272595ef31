import pytest
from pydantic import ValidationError

from scorec.reports import formats
from scorec.reports.exhibits.exhibit import tabulate
from scorec.reports.markdown import markdown
from scorec.spec.sections.pack import Pack


@pytest.mark.parametrize(
    ("write", "value", "expected"),
    [
        (formats.fixed, -0.0001, "0.000"),
        (formats.fixed, -1234.5678, "−1,234.568"),
        (formats.fixed, None, "–"),
        (formats.signed, 0.0124, "+0.012"),
        (formats.signed, 0.0001, "0.000"),
        (formats.percent, 0, "0.0%"),
        (formats.percent, 0.0001, "<0.1%"),
        (formats.percent, 0.9999, ">99.9%"),
        (formats.percent, sum([0.1] * 10), "100.0%"),
        (formats.count, 1234567.4, "1,234,567"),
        (formats.count, 0.3, "0.3"),
        (formats.p_value, 0.0004, "<0.001"),
        (formats.general, 123456.7, "123,457"),
        (formats.general, 0.000123456, "0.0001235"),
        (formats.general, 100, "100"),
        (formats.points, 1200.0, "1200"),
        (formats.points, -7.5, "−7.5"),
        (formats.listing, "abc", "a, b and c"),
        (formats.listing, "abcdefgh", "a, b, c, d, e and 3 more"),
        (formats.sentence, "raise `scaling.pdo`", "raise “scaling.pdo”."),
    ],
)
def test_figures_are_written_as_a_reader_expects(write, value, expected):
    assert write(value) == expected


def test_a_column_with_nothing_in_it_is_left_out():
    table = tabulate("", [{"Bin": "a", "PD": "–", "Share": None}, {"Bin": "b", "PD": None, "Share": "1%"}])
    assert [head.text for head in table.heads] == ["Bin", "Share"]


@pytest.mark.parametrize(
    ("text", "tag"),
    [
        ("<script>alert(1)</script>", "<script"),
        ("![x](https://example.org/x.png)", "<img"),
        ("[x](javascript:alert(1))", "<a"),
        ("[x](JaVaScRiPt&#58;alert(1))", "<a"),
        ("[x](data:text/html,hello)", "<a"),
        ("<file:///c:/notes.txt>", "<a"),
        ("## Summary", "<h2"),
    ],
)
def test_commentary_can_neither_fetch_nor_run_nor_add_a_section(text, tag):
    assert tag not in markdown(text)


def test_commentary_has_links_lists_and_tables():
    html = markdown("[policy](https://example.org/policy)\n\n- one\n\n| a |\n|---|\n| 1 |")
    assert '<a href="https://example.org/policy">' in html and "<li>one</li>" in html and "<td>1</td>" in html


def test_a_comment_names_its_section_in_any_case():
    assert Pack(comments={"summary": "a", "Limits": "b"}).comments == {"Summary": "a", "Limits and sign-off": "b"}


@pytest.mark.parametrize(
    ("comments", "message"),
    [({"Calibraton": "a"}, 'did you mean "Calibration"'), ({"data": "a", "Data": "b"}, "two comments")],
)
def test_a_comment_that_would_be_lost_is_refused(comments, message):
    with pytest.raises(ValidationError, match=message):
        Pack(comments=comments)
