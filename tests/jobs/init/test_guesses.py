"""What `init` makes of a column's name and values, and what it leaves alone."""

import numpy as np
import pandas as pd
import pytest
import yaml

import scorec

ROWS = 600
RANDOM = np.random.default_rng(2)


def among(*values):
    return RANDOM.choice(values, ROWS)


def whole(low, high):
    return RANDOM.integers(low, high, ROWS)


PROTECTED = {
    "CODE_GENDER": whole(1, 3),
    "NAME_FAMILY_STATUS": among("a", "b"),
    "civilStatus": whole(1, 4),
    "is_female": whole(0, 2),
    "birth_country": among("a", "b", "c"),
    "v1": among("Married", "Single", "Divorced"),
    "title": among("Mr", "Mrs", "Dr"),
}
CODES = {
    "NAICS": whole(111_110, 111_400),
    "sic2": whole(10, 99),
    "CODE_DEALER": whole(1, 9),
    "branch_id": whole(1, 200),
    "income_type": whole(1, 5),
    "zip3": whole(100, 130),
}
PLACES = {"zip3": CODES["zip3"], "home_state": among("NY", "CA", "TX"), "PostCode": among("N1", "E2", "W3")}
DECIDED = {
    "sub_grade": among("A1", "B2"),
    "InterestRate": whole(5, 20),
    "approved_limit": whole(1, 9) * 500,
    "monthly_instalment": whole(50, 900),
}
INNOCENT = {
    "DAYS_ID_PUBLISH": -whole(1, 7000),
    "years_in_industry": whole(0, 30),
    "months_in_city": whole(0, 200),
    "works_in_city": whole(0, 2),
    "state": among("open", "closed", "new"),
    "state_pension": whole(0, 900),
    "real_estate_loans": whole(0, 4),
    "job_grade": whole(1, 6),
    "other_installment_plans": among("bank", "none"),
    "total_card_limit": whole(1, 9) * 1000,
    "foreign_transactions": whole(0, 9),
    "credit_union_member": whole(0, 2),
    "car_colour": among("white", "black", "red"),
    "applicants": among("single", "joint"),
    "make": among("MAN", "DAF", "Volvo"),
    "price": among(1299, 1999, 2499, 3999, 5999),
    "built": whole(1990, 2000),
}
UNCLEAR = {"v2": among("M", "F"), "v3": among(541110, 531210, 621210, 722511, 238220, 811111)}


def draft(folder, columns):
    pd.DataFrame(columns | {"bad": whole(0, 2)}).to_csv(folder / "a.csv", index=False)
    found = scorec.init(folder / "a.csv", "bad = 1", folder / "spec.yaml")
    return found, (folder / "spec.yaml").read_text("utf-8")


@pytest.fixture(scope="module")
def drafted(tmp_path_factory):
    return draft(tmp_path_factory.mktemp("guesses"), PROTECTED | CODES | PLACES | DECIDED | INNOCENT | UNCLEAR)


def test_only_the_protected_fields_are_left_out(drafted):
    reasons = {name: reason.partition(":")[0] for name, reason in drafted[0].ignored.items()}
    assert reasons == dict.fromkeys(PROTECTED, "likely protected")


def test_only_numbers_that_are_named_as_codes_become_categories(drafted):
    assert yaml.safe_load(drafted[1])["characteristics"] == {name: {"as": "categories"} for name in CODES}


def test_places_the_old_decision_and_unclear_values_are_queried_and_nothing_else(drafted):
    subjects = [query.partition(":")[0].split(", ") for query in drafted[0].queries]
    assert subjects == [["v3"], list(PLACES), list(DECIDED), ["v2"]]
    assert drafted[1].count("# CHECK: ") == len(PLACES | DECIDED | UNCLEAR)


@pytest.mark.parametrize("others", [{}, PROTECTED | CODES], ids=["alone", "with others"])
def test_a_queried_line_works_once_its_comment_sign_goes(tmp_path, others):
    _, text = draft(tmp_path, {"x": whole(0, 9)} | others | DECIDED | UNCLEAR)
    assert set(DECIDED) <= set(scorec.check(tmp_path / "spec.yaml").candidates)
    wanted = ("# ignore:", "# characteristics:")
    lines = [line.replace("# ", "", 1) if "# CHECK: " in line or line in wanted else line for line in text.splitlines()]
    (tmp_path / "spec.yaml").write_text("\n".join(lines), "utf-8")
    assert not set(DECIDED) & set(scorec.check(tmp_path / "spec.yaml").candidates)
    assert yaml.safe_load("\n".join(lines))["characteristics"]["v3"] == {"as": "categories"}
