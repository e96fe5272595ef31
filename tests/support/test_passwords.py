import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from scorec.errors import ScorecError
from scorec.spec.load import load_spec
from scorec.support.passwords import without_password

URLS = [
    ("postgresql://me:s3cret@host/db", "postgresql://me:***@host/db"),
    ("mysql://me:p@ss/w:rd@host:3306/db", "mysql://me:***@host:3306/db"),
    ("postgresql://me@bank:s3cret@host/db", "postgresql://me@bank:***@host/db"),
    ("postgresql://me:two words@host/db", "postgresql://me:***@host/db"),
    ("postgresql://me:${PASSWORD}@host/db", "postgresql://me:${PASSWORD}@host/db"),
    ("postgresql://host/db?password=${PASSWORD}", "postgresql://host/db?password=${PASSWORD}"),
    ("postgresql://host/db?user=me&password=s3cret&ssl=1", "postgresql://host/db?user=me&password=***&ssl=1"),
    ("mysql://host/db?passwd=s3cret", "mysql://host/db?passwd=***"),
    ("databricks://host?client_secret=s3cret", "databricks://host?client_secret=***"),
    ("mssql+pyodbc://?odbc_connect=UID%3Dme%3BPWD%3Ds3cret", "mssql+pyodbc://?odbc_connect=UID%3Dme%3BPWD%3D***"),
    ("sc://host:443/;token=s3cret;use_ssl=true", "sc://host:443/;token=***;use_ssl=true"),
    ("postgresql://me@host:5432/db", "postgresql://me@host:5432/db"),
]


def stored_data(folder, data):
    """The `data` section of the copy of a spec that a build would store."""
    (folder / "spec.yaml").write_text(f"scorec: 1\nname: x\ndata: {data}\n", encoding="utf-8")
    return yaml.safe_load(load_spec(folder / "spec.yaml").text)["data"]


@pytest.mark.parametrize(("url", "shown"), URLS)
def test_a_url_is_shown_without_its_password(url, shown):
    assert without_password(url) == shown


@pytest.mark.parametrize(("url", "shown"), URLS)
def test_a_stored_spec_hides_the_same_and_keeps_the_rest(url, shown, tmp_path):
    assert stored_data(tmp_path, f'{{source: "{url}",table: loans}}') == {"source": shown, "table": "loans"}


@pytest.mark.parametrize(
    "text",
    [
        "See https://wiki:8080/cards, or write to risk@example.com",
        "https://bank/apply?campaign_key=spring",
        "app://apply?key=spring",
    ],
)
def test_text_that_holds_no_secret_is_left_alone(text):
    assert text in load_spec({"scorec": 1, "name": "x", "about": {"purpose": text}}).text


def test_a_long_url_that_yaml_folds_is_masked():
    source = f"mssql+pyodbc://?odbc_connect=Server={'x' * 90};Driver=ODBC Driver 18 for SQL Server;UID=me;PWD=s3cret"
    assert "s3cret" not in load_spec({"scorec": 1, "name": "x", "data": {"source": source}}).text


@given(st.text("a '\"#:,{}@/&;?=\\$", max_size=8))
def test_no_password_reaches_a_stored_spec(middle):
    source = f"postgresql://me:QQQ{middle}ZZZ@host/db"
    text = load_spec({"scorec": 1, "name": "x", "data": {"source": source, "table": "loans"}}).text
    assert yaml.safe_load(text)["data"] == {"source": "postgresql://me:***@host/db", "table": "loans"}


@pytest.mark.parametrize("url", ["postgresql://me:s3cret words@host/db", "mysql://host/db?passwd=s3cret"])
def test_an_error_that_quotes_the_line_hides_it_too(url, tmp_path):
    with pytest.raises(ScorecError, match=r"sorce: .*\*\*\*") as raised:
        stored_data(tmp_path, f'{{sorce: "{url}"}}')
    assert "s3cret" not in str(raised.value)
