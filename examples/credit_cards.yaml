# From raw tables to a target: credit card applications, and each account's status in each month.
# The two public files are not part of this project; docs/public-data.md says where they are published.
# Put them beside this spec, or:
#
#   scorec build examples/credit_cards.yaml --out examples/build \
#     --data "$SCOREC_PUBLIC_DATA/data/card_applications.zip" \
#     --performance "$SCOREC_PUBLIC_DATA/data/card_months.zip"
scorec: 1
name: credit_cards
about: {title: Credit card application scorecard, purpose: An example of a target that is made from monthly arrears.}

data:
  source: card_applications.zip
  id: ID                        # some ids occur twice, but only among rows that are excluded below

performance:
  source: card_months.zip
  key: ID
  month: MONTHS_BALANCE         # 0 in the last month, and negative before it
  types: {STATUS: text}
  # 0 is under 30 days, C is paid off, and X is no loan that month.
  days_past_due: >-
    CASE STATUS WHEN '1' THEN 30 WHEN '2' THEN 60 WHEN '3' THEN 90 WHEN '4' THEN 120 WHEN '5' THEN 150 ELSE 0 END
  window: 12

derive:
  age: FLOOR(-DAYS_BIRTH / 365.25)
  years_employed: -NULLIF(DAYS_EMPLOYED, 365243) / 365.25

exclusions:
  - {name: No account, when: months_observed IS NULL}
  # This is the usual count for these files. It also drops accounts that closed early, and the build warns of that;
  # `months_elapsed < 12` would keep them.
  - {name: Under 12 months of history, when: months_observed < 12}

target:
  bad: worst_dpd >= 60
  indeterminate: worst_dpd >= 30

samples:
  # One person seems to have several ids. There is no customer number, so these answers stand in for one.
  group: [DAYS_BIRTH, DAYS_EMPLOYED, AMT_INCOME_TOTAL]

ignore: [DAYS_BIRTH, DAYS_EMPLOYED]
prohibited: [CODE_GENDER, NAME_FAMILY_STATUS]
