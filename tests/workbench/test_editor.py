"""The workbench through its routes: it shows what a build gives, and loses nobody's work."""

import codecs
import socket
import threading

import pytest
import yaml

import scorec
from scorec.workbench.fitting import refitter
from tests import three_tables
from tests.books import book, fixed_sections, measured, small_spec
from tests.workbench.client import labels, opened, running, written

LOANS = book(3000)
SPEC = """\
scorec: 1
name: small   # ours
target: {rejected: "status = 'declined'", bad: max_days_past_due >= 90}
characteristics:
  bureau_score: {bins: [600, 700], special: [-1, -9]}   # agreed
  card_utilisation: {bins: [0.5]}
  housing:
selection: {method: none}
outputs: {dialects: [sqlite]}
"""
MOVED = SPEC.replace("600", "620")


@pytest.fixture
def path(tmp_path):
    return written(tmp_path, SPEC)


@pytest.fixture
def client(path):
    with opened(path, LOANS) as client:
        yield client


def move(client):
    return client.edit("move_cut", "bureau_score", cut=0, to="620")


def assert_shows_the_build(client, path, data):
    """Everything on the page, against a build of the saved file that shares nothing with it."""
    state = client.settled()
    card, evidence = measured(path, data)
    assert state["evidence"]["fingerprint"] == card.fingerprint
    assert {each["sample"]: each["gini"] for each in state["card"]["ginis"]} == pytest.approx(
        {name: sample.gini for name, sample in evidence.samples.items()}, rel=1e-12
    )
    assert [(each["name"], each["status"]) for each in state["evidence"]["checks"]] == [
        (each.name, each.status) for each in evidence.checks
    ]
    assert state["evidence"]["warnings"] == list(evidence.warnings)
    assert {
        each["name"]: [(row["label"], row["points"]) for row in each["rows"]]
        for each in state["card"]["characteristics"]
    } == {each.name: [(bin.label, card.printed(bin.points)) for bin in each.bins] for each in card.characteristics}
    listed = {each["name"]: each for each in state["fields"]}
    for name, record in evidence.characteristics.items():
        assert (listed[name]["status"] == "in", listed[name]["iv"]) == (record.selected, pytest.approx(record.iv))
        shown, bins = client.state(name)["candidate"], record.ranges or record.bins
        assert [each["label"] for each in shown["bins"]] == [each.label for each in bins]
        for key in ("goods", "bads", "share", "bad_rate", "woe"):
            assert [each[key] for each in shown["bins"]] == pytest.approx([getattr(each, key) for each in bins])
        assert shown["points"] == ([each.points for each in bins] if record.selected else None)


INDETERMINATE = {"bad": "max_days_past_due >= 90", "indeterminate": "max_days_past_due >= 30"}
SETTINGS = {
    "rejects and a refit": {"rejects": {"method": "fuzzy"}, "model": {"refit": True}},
    "additive, sampling weights": {"model": {"type": "additive"}, "data": {"weight": "w", "weight_kind": "sampling"}},
    "three classes, a stated rate": {
        "model": {"type": "ordered_logit", "population_bad_rate": 0.03},
        "target": INDETERMINATE,
    },
    "survival, decimals": {
        "model": {"type": "cox"},
        "target": {"bad": "max_days_past_due >= 90", "time": "months_to_event", "horizon": 12},
        "scaling": {"decimals": 1, "base_points": True},
    },
    "counted by DuckDB": {"data": {"engine": "duckdb", "id": "application_id", "fit_rows": 1000}},
    "no test sample, an adjustment": {
        "samples": {"holdout": 0},
        "adjustments": [{"characteristic": "bureau_score", "bin": -1, "add": -7, "reason": "Policy."}],
    },
}


@pytest.mark.parametrize("setting", SETTINGS)
def test_after_edits_the_page_shows_what_a_build_of_the_saved_spec_gives(setting, tmp_path):
    characteristics = {
        "bureau_score": {"special": [-1, -9], "missing_as": "nearest"},
        "debt_to_income": {"as": "linear"} if "rate" in setting else {},
        "housing": {},
        "both": {"combine": ["term_months", "was_bankrupt"]},
    }
    sections = {"characteristics": characteristics, "samples": {}, "selection": {"force": ["bureau_score"]}}
    path = written(tmp_path, small_spec(**sections | SETTINGS[setting]))
    data = LOANS.assign(w=1 + LOANS.index % 3)
    if "DuckDB" in setting:
        data.to_parquet(data := tmp_path / "loans.parquet")
    with opened(path, data) as client:
        client.edit("split", "bureau_score", at="611.5")
        client.edit("move_categories", "housing", categories=["rent"], to="new")
        client.edit("place", "housing", cell=client.state("housing")["candidate"]["placements"][0]["cell"], to=0)
        client.edit("membership", "card_utilisation", to="in")
        client.edit("membership", "debt_to_income", to="in")
        client.edit("membership", "both", to="out")
        client.edit("cutoff", basis="approval_rate", value="70.1")
        client.save()
        assert_shows_the_build(client, path, data)
    saved = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert saved["decision"] == {"cutoff": {"approval_rate": 0.701}}
    assert saved["selection"] == {"force": ["bureau_score", "card_utilisation", "debt_to_income"], "exclude": ["both"]}
    assert 611.5 in saved["characteristics"]["bureau_score"]["bins"]


def test_the_other_tables_reach_both_the_page_and_its_build(tmp_path):
    path, (applications, bureau, months) = written(tmp_path, three_tables.tables_spec()), three_tables.tables()
    with opened(path, applications, join=bureau, performance=months) as client:
        client.edit("split", "bureau", at="650")
        assert "save first" in client.ask("build", {})["refused"]
        client.save()
        client.ask("build", {})
        status, pack = client.request("GET", f"/{client.token}/pack.html")
        state = client.settled()
    fingerprint = scorec.load_card(tmp_path / "spec-build").fingerprint
    assert status == 200 and fingerprint in pack and "[620, 650)" in pack
    assert state["evidence"]["fingerprint"] == fingerprint and not state["build"]["differs"]


def test_a_fixed_card_is_shown_and_keeps_its_bins(tmp_path):
    path = written(tmp_path, small_spec(**fixed_sections()))
    with opened(path, LOANS) as client:
        assert "fixed card" in client.try_edit("split", "age", at="40")["refused"]
        client.edit("words", "age", key="reason", text="Age")
        client.save()
        assert_shows_the_build(client, path, LOANS)


def test_listing_the_first_characteristic_keeps_the_others_and_taking_it_back_leaves_no_trace(tmp_path):
    spec = "scorec: 1\nname: x\ntarget: {bad: max_days_past_due >= 90}\nignore: [income]\n"
    with opened(written(tmp_path, spec), LOANS[["max_days_past_due", "income", "debt", "housing"]]) as client:
        state = client.edit("split", "debt", at="1234")
        assert "+other_columns: auto" in client.changed_lines() and state["fields"][1]["name"] == "housing"
        assert not client.edit("rebin", "debt")["unsaved"]
        client.edit("membership", "income", to="in")
        assert "-ignore: [income]" in client.changed_lines()
        assert not client.edit("membership", "income", to="out")["unsaved"]


def test_editing_a_column_that_was_no_candidate_does_not_put_it_in_the_card(client):
    client.edit("split", "income", at="31000")
    state = client.settled("income")
    assert state["candidate"]["membership"] == "out" and state["candidate"]["points"] is None
    client.edit("membership", "income", to="in")
    assert client.settled("income")["candidate"]["points"]
    assert "not a candidate" in client.try_edit("membership", "max_days_past_due", to="in")["refused"]


def test_one_column_that_cannot_be_read_hides_no_other(path):
    LOANS.assign(debt=LOANS.debt.astype(str).where(LOANS.index != 7, "12x")).to_csv(
        data := path.with_name("loans.csv"), index=False
    )
    with opened(path, data) as client:
        fields = {each["name"]: each for each in client.settled("income")["fields"]}
    assert fields["income"]["iv"] > 0 and fields["debt"]["status"] == "reserved"
    assert "cannot be read" in fields["debt"]["why"]


@pytest.mark.parametrize(
    "written_as",
    [
        "{characteristic: bureau_score, bin: 610, add: -20, reason: Policy}  # ours",
        "characteristic: bureau_score\n    bin: 610  # ours\n    add: -20\n    reason: Policy",
    ],
)
def test_an_adjustment_stays_with_its_bin_or_the_page_says_where_it_went(written_as, tmp_path):
    with opened(written(tmp_path, f"{SPEC}adjustments:\n  - {written_as}\n"), LOANS) as client:
        assert move(client)["notice"] is None
        old, new = client.changed_lines()[2:]
        assert new[1:] == old[1:].replace("610", "620")
        assert "takes the points of [620, 700)" in client.settled("bureau_score")["candidate"]["notes"][-1]
        notice = client.edit("split", "bureau_score", at="650")["notice"]
        assert notice == "The spec's adjustment of [620, 700) now applies to [620, 650)."


def test_a_combination_keeps_its_own_groups_or_the_page_says_that_it_follows(tmp_path):
    combinations = """\
  by_hand: {combine: [card_utilisation, term_months], merge: [[[0.1, any]], [[0.55, any]]]}
  found: {combine: [card_utilisation, was_bankrupt]}
"""
    with opened(written(tmp_path, SPEC.replace("  housing:\n", combinations)), LOANS) as client:
        before = labels(client.state("by_hand"))
        notice = client.edit("move_cut", "card_utilisation", cut=0, to="0.6")["notice"]
        assert '"by_hand" keeps the bins' in notice and '"found" combines "card_utilisation"' in notice
        assert labels(client.state("by_hand")) == before and "0.6" in labels(client.state("found"))[0]
        client.ask("undo", {})
        assert client.edit("merge", "found", bin=0)["unsaved"] and not client.edit("rebin", "found")["unsaved"]


def test_the_page_says_when_missing_values_lose_their_bin(client):
    client.edit("place", "bureau_score", cell=5, to=1)
    assert move(client)["notice"] is None
    assert (
        client.edit("rebin", "bureau_score", trend="up")["notice"]
        == 'The row "missing" is no longer placed with a bin.'
    )


def test_a_frozen_spec_still_says_why_a_column_left(tmp_path):
    LOANS[["max_days_past_due", "bureau_score", "region"]].to_csv(tmp_path / "loans.csv", index=False)
    spec = {"scorec": 1, "name": "x", "data": {"source": "loans.csv"}, "target": {"bad": "max_days_past_due >= 90"}}
    path = written(tmp_path, spec | {"outputs": {"dialects": ["sqlite"]}})
    built = scorec.build(path)
    scorec.freeze(path, built, path)
    with opened(path) as client:
        region = next(each for each in client.state()["fields"] if each["name"] == "region")
    assert built.evidence["selection"]["fates"]["region"].removeprefix("out: ") in region["why"]


def test_the_change_of_gini_is_since_the_last_save(client, path):
    before = client.settled()["card"]["ginis"][0]["gini"]
    move(client)
    gini = client.settled()["card"]["ginis"][0]
    assert gini["change"] == pytest.approx(gini["gini"] - before) and gini["change"] != 0
    assert client.save()["card"]["ginis"][0]["change"] == 0
    assert path.read_text(encoding="utf-8") == MOVED


def test_undo_and_redo_reach_across_a_save(client, path):
    move(client)
    client.save()
    assert client.ask("undo", {})["unsaved"] and "[600, 700]" in client.changed_lines()[1]
    state = client.ask("redo", {})
    assert (state["unsaved"], state["can_undo"], state["can_redo"]) == (False, True, False)


def test_an_edit_is_answered_while_a_fit_is_stuck(path, monkeypatch):
    started, release, fit_card = threading.Event(), threading.Event(), refitter.fit_card
    monkeypatch.setattr(refitter, "fit_card", lambda draft: (started.set(), release.wait(60), fit_card(draft))[-1])
    with opened(path, LOANS) as client:
        assert started.wait(60)
        state = move(client)
        assert labels(state)[0] == "(-inf, 620)" and state["card"]["pending"] and not state["candidate"]["points"]
        release.set()
        assert client.settled()["card"]["characteristics"][0]["rows"][0]["label"] == "(-inf, 620)"


def test_a_bad_edit_is_refused_and_one_that_leaves_no_card_can_be_undone(client):
    assert "already" in client.try_edit("split", "bureau_score", at="600")["refused"]
    assert 'did you mean "amount"' in client.try_edit("money", key="gain", expression="amout / 10")["refused"]
    stale = client.state("bureau_score")
    for name in ("bureau_score", "card_utilisation", "housing"):
        client.edit("membership", name, to="out")
    edit = {"kind": "remove_cut", "name": "bureau_score", "cut": 0, "shown": stale["candidate"]["characteristic"]}
    assert "had just changed" in client.ask("edit", {"revision": stale["revision"], "edit": edit})["refused"]
    state = client.settled("housing")
    assert "no candidate was selected" in state["card"]["error"] and not state["card"]["ginis"]
    assert state["candidate"]["iv"] == state["fields"][2]["iv"] > 0
    client.ask("undo", {})
    assert [each["name"] for each in client.settled()["card"]["characteristics"]] == ["housing"]


def test_a_change_in_an_editor_is_kept_and_needs_a_new_look_at_the_diff(client, path):
    move(client)
    seen = client.ask("diff")["revision"]
    theirs = SPEC.replace("[0.5]", "[0.4]") + "# later\n"
    path.write_text(theirs, encoding="utf-8")
    assert "nothing was saved" in client.ask("save", {"revision": seen})["refused"]
    assert path.read_text(encoding="utf-8") == theirs
    client.save()
    assert path.read_text(encoding="utf-8") == theirs.replace("600", "620")


def test_where_both_changed_one_characteristic_the_file_wins_and_the_edit_is_kept_beside_it(client, path):
    move(client)
    path.write_text(SPEC.replace("700", "710"), encoding="utf-8")
    state = client.until(lambda state: state["notice"], "bureau_score")
    assert labels(state)[1] == "[600, 710)" and not state["unsaved"] and "spec.unsaved.yaml" in state["notice"]
    assert path.with_name("spec.unsaved.yaml").read_text(encoding="utf-8") == MOVED


def test_a_file_that_an_editor_left_broken_is_not_overwritten(client, path):
    move(client)
    path.write_text(SPEC + "oops: [", encoding="utf-8")
    assert "does not load" in client.save()["refused"] and path.read_text(encoding="utf-8").endswith("oops: [")
    path.write_text(SPEC, encoding="utf-8")
    client.save()
    assert path.read_text(encoding="utf-8") == MOVED


def test_a_data_file_that_is_written_again_is_read_again(path, tmp_path):
    LOANS.to_parquet(data := tmp_path / "loans.parquet")
    with opened(path, data) as client:
        move(client)
        client.settled()
        path.write_text("oops: [", encoding="utf-8")  # so that the new data cannot be read at once
        LOANS[:2000].to_parquet(data)
        assert "cannot be used (line 1)" in client.until(lambda state: state["notice"])["notice"]
        path.write_text(SPEC, encoding="utf-8")
        client.save()
        assert_shows_the_build(client, path, data)


@pytest.mark.parametrize(("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_BE, "utf-16-be")])
def test_saving_keeps_the_encoding_the_line_ends_the_mode_and_a_link(mark, encoding, path):
    path.write_bytes(mark + SPEC.replace("\n", "\r\n").encode(encoding))
    path.chmod(0o640)
    (link := path.with_name("link.yaml")).symlink_to(path)
    with opened(link, LOANS) as client:
        move(client)
        client.save()
    assert path.read_bytes() == mark + MOVED.replace("\n", "\r\n").encode(encoding)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640
    assert sorted(each.name for each in path.parent.iterdir()) == ["link.yaml", "spec.yaml"]


def test_ctrl_c_keeps_unsaved_work_beside_the_spec(path):
    LOANS.to_parquet(path.with_name("loans.parquet"))
    with running("spec.yaml", "--data", "loans.parquet", cwd=path.parent) as client:
        move(client)
    assert "spec.unsaved.yaml" in client.said and path.read_text(encoding="utf-8") == SPEC
    assert path.with_name("spec.unsaved.yaml").read_text(encoding="utf-8") == MOVED


def test_the_page_gets_no_password_and_no_rare_value(tmp_path):
    source = "data: {source: 'postgresql://me:hunter2@db.invalid/x', table: t}\nname: small"
    path = written(tmp_path, SPEC.replace("name: small   # ours\n", "").replace("selection", f"{source}\nselection"))
    with opened(path, LOANS.assign(housing=LOANS.housing.where(LOANS.index > 1, "Jo's houseboat"))) as client:
        client.edit("membership", "housing", to="out")
        assert any("postgresql://me:" in line for line in client.ask("diff")["lines"])
        client.settled("housing")
        assert client.settled("application_id")["candidate"]["fine_categories"] == []
        client.save()
    sent = "".join(client.texts)
    assert "hunter2" not in sent and "houseboat" not in sent and str(LOANS.application_id[5]) not in sent
    assert "hunter2" in path.read_text(encoding="utf-8")


def test_a_request_without_the_token_or_from_elsewhere_is_refused(client, path):
    own, revision = f"/{client.token}", move(client)["revision"]
    foreign = [
        {"Host": "bank.example"},
        {"Host": f"bank.example:{client.port}", "Origin": f"http://bank.example:{client.port}"},
        {"Origin": "http://bank.example"},
        {"Origin": f"http://127.0.0.1:{client.port + 1}"},
        {"Origin": "null"},
    ]
    for headers in foreign:
        assert client.request("GET", f"/?token={client.token}", None, headers)[0] == 403
        assert client.request("POST", f"{own}/save", {"revision": revision}, headers)[0] == 403
    for route in ("/", "/?token=", "/?token=%C3%A9", f"/?token={client.token[:-1]}", "/state", "/main.js", "/x/state"):
        assert client.request("GET", route)[0] == 403
    assert client.request("POST", "/save", {"revision": revision})[0] == 403
    for route in ("/spec.yaml", "/../spec.yaml", "/..%2Fpack%2Fpage.html.j2", "/types.d.ts", "/save", "/pack.html"):
        assert client.request("GET", own + route)[0] == 404
    assert path.read_text(encoding="utf-8") == SPEC
    assert client.request("GET", f"/?token={client.token}", None, {"Host": f"localhost:{client.port}"})[0] == 200


def test_it_listens_on_loopback_only_and_a_port_in_use_is_a_clear_error(client, path):
    with socket.socket() as beside:  # this would fail if the workbench had taken the port on every address
        beside.bind(("127.0.0.2", client.port))
    with pytest.raises(scorec.ScorecError, match=f"cannot listen on port {client.port}: Address already in use"):
        scorec.edit(path, LOANS, port=client.port, browser=False)
