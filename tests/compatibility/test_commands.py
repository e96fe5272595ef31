"""Every command and flag in the `--help` of format 1's release does what it did."""

import gc
import json
import re
import runpy
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import jsonschema
import pandas as pd
import pytest

import scorec
from tests import needs
from tests.compatibility import stored
from tests.compatibility.stored import BAD, LOANS, READINGS, SAMPLE, SCORES, STORED, read_json, read_yaml

HELP = {path.stem: path.read_text(encoding="utf-8") for path in sorted((STORED / "help").glob("*.txt"))}
FLAGS = {command: set(re.findall(r"^  (--[\w-]+)", text, re.MULTILINE)) for command, text in HELP.items()}
COMMANDS = [command for command in HELP if command != "scorec"]
LINES = []


def running(*lines, status=0):
    """Runs each line before the test, which gets the result as `done`. The last test here counts the flags in them."""
    LINES.extend(lines)
    return pytest.mark.parametrize("done", [(line, status) for line in lines], ids=lines, indirect=True)


@pytest.fixture
def done(request, capsys, monkeypatch):
    line, status = request.param
    if "POSTGRES" in line:
        url = needs.server("postgres")
        monkeypatch.setenv("HOST", host := urlsplit(url).hostname)
        line = line.replace("POSTGRES", shlex.quote(url.replace(f"@{host}", "@${HOST}")))
    monkeypatch.setattr(sys, "argv", ["scorec", *shlex.split(line)])
    monkeypatch.setattr(gc, "set_threshold", lambda *_: None)  # the command tunes its process, which here is ours
    with pytest.raises(SystemExit) as ended:
        runpy.run_module("scorec", run_name="__main__")
    out, err = capsys.readouterr()
    assert ended.value.code == status, err
    return SimpleNamespace(arguments=sys.argv[1:], out=out, err=err)


def with_each_reading(line):
    """DATA becomes each source with its flags."""
    for source, keys in READINGS.values():
        pairs = [(key, each) for key, value in keys.items() for each in (value if type(value) is list else [value])]
        words = [word for key, value in pairs for word in (f"--{key.replace('_', '-')}", str(value))]
        yield line.replace("DATA", shlex.join([source, *words]))


def rows_verified(done):
    """By file, the number of the data's rows in each run that found no disagreement."""
    runs = re.findall(r"^ +(scorer\.py|sql/\w+\.sql) .* ([\d,]+) +0$", done.out, re.MULTILINE)
    return sorted((file, int(rows.replace(",", ""))) for file, rows in runs)


def same_bytes(name, first, second):
    return Path(first, name).read_bytes() == Path(second, name).read_bytes()


@running("--version")
def test_version(done):
    assert re.fullmatch(r"scorec \d+\.\d+\.\d+\S*\n", done.out)


@running("--help")
def test_help_lists_the_commands(done):
    assert set(re.findall(r"^  (\w+) ", done.out, re.MULTILINE)) >= set(COMMANDS)


@running(*(f"{command} --help" for command in COMMANDS))
def test_help_lists_a_commands_flags(done):
    assert set(re.findall(r"--[\w-]+", done.out)) >= FLAGS[done.arguments[0]]


@running("demo out")
def test_demo(done):
    assert stored.files_in("out") >= {"loans.csv", "loans.yaml", *(f"build/{name}" for name in stored.BUILD_FILES)}
    assert read_json("out/build/evidence.json")["source"]["rows"] == len(pd.read_csv("out/loans.csv"))


@running(f"init part_1.csv part_2.csv --bad '{BAD}' --out woe.yaml --force")
def test_init_reads_several_files_and_replaces_a_spec_by_force(done):
    stored.assert_drafted("woe.yaml", {"source": ["part_1.csv", "part_2.csv"]})
    assert scorec.build("woe.yaml").evidence["source"]["rows"] == len(LOANS)


@running(f"init sample.csv --bad '{BAD}' --out woe.yaml", status=2)
def test_init_otherwise_keeps_a_spec(done):
    assert same_bytes("woe.yaml", ".", stored.FROZEN)


@running(*with_each_reading(f"init DATA --bad '{BAD}' --out draft.yaml"))
def test_init_keeps_how_to_read_in_the_spec(done):
    [keys] = [keys for _, keys in READINGS.values() if f"--{next(iter(keys)).replace('_', '-')}" in done.arguments]
    stored.assert_drafted("draft.yaml", keys)
    assert f"{len(SAMPLE)} rows, of which {(SAMPLE.max_days_past_due >= 90).sum()} are bad" in done.out


@running("check woe.yaml", "check sourceless.yaml --data part_1.csv --data part_2.csv")
def test_check(done):
    assert f"{len(LOANS):,} rows" in done.out


@running("check woe.yaml --data woe_scores.csv.gz", "build woe.yaml --data woe_scores.csv.gz --out out", status=2)
def test_data_that_lacks_a_column_is_status_2(done):
    assert 'unknown column "applied_on"' in done.err
    assert not Path("out").exists()


@running("build woe.yaml --out out", "build sourceless.yaml --data part_1.csv --data part_2.csv --out out")
def test_build(done):
    assert stored.files_in("out") >= stored.BUILD_FILES
    assert same_bytes("card.json", "out", "woe")
    assert read_json("out/evidence.json")["samples"]["holdout"]["gini"] == pytest.approx(stored.HOLDOUT_GINI)


@running("build strict.yaml --out out", status=1)
def test_a_build_that_fails_a_check_is_written_with_status_1(done):
    assert stored.files_in("out") >= stored.BUILD_FILES


@running("freeze woe.yaml woe --out again.yaml")
def test_freeze(done):
    assert read_yaml("again.yaml")["characteristics"] == read_yaml("woe.yaml")["characteristics"]


@running("compile woe/card.json --out out", "compile woe --out out")
def test_compile(done):
    assert [name for name in stored.SCORING_FILES if not same_bytes(name, "out", "woe")] == []


@running(
    "score woe loans.csv.gz --out out.csv",
    "score woe/card.json part_1.csv part_2.csv --out out.tsv",
    "score woe part_*.csv --out out.csv.gz",
    "score woe loans.csv --out out.parquet",
)
def test_score(done):
    out = done.arguments[-1]
    found = pd.read_parquet(out) if out.endswith("parquet") else pd.read_csv(out, sep="\t" if "tsv" in out else ",")
    stored.assert_scores(found.astype({"application_id": int}))


@running("score woe sample.csv --out out.csv --keep channel --keep amount")
def test_score_keeps_columns(done):
    kept = ["application_id", "channel", "amount"]
    assert pd.read_csv("out.csv").iloc[:, :3].to_dict("list") == SAMPLE[kept].to_dict("list")


@running("score woe one_unreadable.csv --out out.csv --keep-going")
def test_score_keeps_going(done):
    found = pd.read_csv("out.csv")
    assert pd.isna(found.score[0]) and "income" in found.warnings[0]
    stored.assert_scores(found[1:], SAMPLE[1:])


@running("score woe one_unreadable.csv --out out.csv", status=2)
def test_score_otherwise_stops(done):
    assert "a lot" in done.err
    assert not Path("out.csv").exists()


@running(*with_each_reading("score woe DATA --out out.csv"))
def test_score_reads_as_it_is_told(done):
    stored.assert_scores(pd.read_csv("out.csv"), SAMPLE)


@running("verify woe")
def test_verify_needs_no_data(done):
    assert rows_verified(done) == [("scorer.py", 0), ("sql/duckdb.sql", 0), ("sql/sqlite.sql", 0)]


@running("verify woe sample.csv --engine POSTGRES --engine sqlite://")
def test_verify_also_runs_on_each_engine(done):
    files = ["scorer.py", "sql/duckdb.sql", "sql/postgres.sql", "sql/sqlite.sql"]
    assert rows_verified(done) == [(file, len(SAMPLE)) for file in files]


@running("verify woe --engine nonsense --engine sqlite://", status=2)
def test_verify_refuses_an_unknown_engine(done):
    assert "nonsense" in done.err


@running("verify tampered", status=1)
def test_verify_finds_an_edit(done):
    assert [file for file, _ in rows_verified(done)] == ["sql/duckdb.sql", "sql/sqlite.sql"]


@running(*with_each_reading("verify woe DATA"))
def test_verify_reads_as_it_is_told(done):
    assert {rows for _, rows in rows_verified(done)} == {len(SAMPLE)}


@running("compare additive woe additive --data part_1.csv --data part_2.csv --out out")
def test_compare(done):
    stored.assert_compared("out", LOANS, ["additive", "woe", "additive"])


@running(*with_each_reading("compare woe additive --data DATA --out out"))
def test_compare_reads_as_it_is_told(done):
    stored.assert_compared("out", SAMPLE)


@running("diff woe/card.json additive")
def test_diff(done):
    assert '"region" removed' in done.out and '"employment" added' in done.out


@running("diff woe additive --data part_1.csv --data part_2.csv --out out.csv")
def test_diff_with_data(done):
    assert f"{(SCORES['woe'].score != SCORES['additive'].score).sum():,} get another score" in done.out
    stored.assert_redecided("out.csv", LOANS)


@running(*with_each_reading("diff woe additive --data DATA --out out.csv"))
def test_diff_reads_as_it_is_told(done):
    stored.assert_redecided("out.csv", SAMPLE)


@running("monitor woe part_1.csv part_2.csv --out out")
def test_monitor(done):
    stored.assert_monitored("out", LOANS)


@running("monitor strict sample.csv --out out", status=1)
def test_monitoring_that_fails_a_check_is_written_with_status_1(done):
    stored.assert_monitored("out", SAMPLE)


@running(*with_each_reading("monitor woe DATA --out out"))
def test_monitor_reads_as_it_is_told(done):
    stored.assert_monitored("out", SAMPLE)


@running("schema", "schema spec", "schema card", "schema evidence")
def test_a_schema_accepts_the_stored_file_of_its_kind_and_no_other(done):
    files = {"spec": read_yaml(STORED / "spec.yaml")} | {
        name: read_json(STORED / f"{name}.json") for name in ("card", "evidence")
    }
    validator = jsonschema.Draft202012Validator(json.loads(done.out))
    assert [name for name, content in files.items() if validator.is_valid(content)] == (done.arguments[1:] or ["spec"])


def test_every_released_command_and_flag_is_run_above():
    """A command counts only if it is run for more than its help."""
    used = set()
    for words in map(shlex.split, LINES):
        command = words[0] if words[0] in COMMANDS else "scorec"
        used |= {(command, word) for word in words} - ({(command, command)} if "--help" in words else set())
    flags = {(command, flag) for command in FLAGS for flag in FLAGS[command]}
    assert (len(COMMANDS), len(flags)) == (12, 97)
    assert (flags | {(command, command) for command in COMMANDS}) - used == set()
