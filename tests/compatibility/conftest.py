"""Two builds and their data, in many forms. These tests use only the public interface, as users' scripts do."""

import gzip
import shutil
from contextlib import closing

import duckdb
import pandas as pd
import pytest

import scorec
from tests.compatibility.stored import FROZEN, LOANS, SAMPLE, SCORES


def write_awkwardly(rows, path):
    """Each key of READINGS["text"] settles one thing that is done here."""
    cells = rows.drop(columns="years_in_job").convert_dtypes().astype("string").fillna("")
    for name in ("born_on", "applied_on"):
        cells[name] = rows[name].dt.strftime("%d/%m/%y")
    cells["income"] = [f"{income:,.0f}".replace(",", ".").replace("nan", "нет") for income in rows.income]
    cells["card_utilisation"] = [f"{share:.0%}".replace("nan%", "неизвестно") for share in rows.card_utilisation]
    first = rows.card_utilisation.first_valid_index()
    cells.loc[first, "card_utilisation"] = cells.card_utilisation[first].replace("%", "E-2")
    false_header = "~".join(f"field_{position}" for position in range(cells.shape[1]))
    path.write_bytes(f"{false_header}\n{cells.to_csv(sep='~', index=False)}".encode("cp1251"))


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    folder = shutil.copytree(FROZEN, tmp_path_factory.mktemp("format_1"), dirs_exist_ok=True)
    for name in SCORES:
        scorec.build(folder / f"{name}.yaml").write(folder / name)
    woe = (folder / "woe.yaml").read_text(encoding="utf-8")
    (folder / "sourceless.yaml").write_text(woe.replace("source: loans.csv.gz, ", ""), encoding="utf-8")
    strict = "checks: {characteristics: {min: 50, severity: fail}, score_psi: {max: 0.00001, severity: fail}}\n"
    (folder / "strict.yaml").write_text(woe + strict, encoding="utf-8")
    shutil.copytree(folder / "woe", folder / "strict")
    shutil.copy(folder / "strict.yaml", folder / "strict" / "spec.yaml")
    scorer = shutil.copytree(folder / "woe", folder / "tampered") / "scorer.py"
    scorer.write_text(scorer.read_text(encoding="utf-8").replace('"refer"', '"accept"'), encoding="utf-8")

    (folder / "loans.csv").write_bytes(gzip.decompress((FROZEN / "loans.csv.gz").read_bytes()))
    LOANS[:2000].to_csv(folder / "part_1.csv", index=False)
    LOANS[2000:].to_csv(folder / "part_2.csv", index=False)
    SAMPLE.to_csv(folder / "sample.csv", index=False)
    SAMPLE.assign(income=["a lot", *SAMPLE.income[1:]]).to_csv(folder / "one_unreadable.csv", index=False)
    write_awkwardly(SAMPLE, folder / "awkward.txt")
    with pd.ExcelWriter(folder / "two_sheets.xlsx") as workbook:
        LOANS[:20].to_excel(workbook, sheet_name="First", index=False)
        SAMPLE.to_excel(workbook, sheet_name="Sample", index=False)
    with closing(duckdb.connect(str(folder / "loans.duckdb"))) as database:
        database.read_csv(str(folder / "loans.csv")).create("loans")
        database.read_csv(str(folder / "sample.csv")).create("some_loans")
    return folder


@pytest.fixture(autouse=True)
def _in_a_copy(prepared, tmp_path, monkeypatch, shared_fits):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "work"))
