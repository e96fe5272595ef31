# An application scorecard on Lending Club's accepted loans of 2007-2018, from the raw export.
# The data is Lending Club's, and is not part of this project; docs/public-data.md says where a sample is published.
# Put it beside this spec, or:
#
#   scorec build examples/lending_club.yaml --out examples/build \
#     --data "$SCOREC_PUBLIC_DATA/data/lending_club_raw.csv.gz"
scorec: 1
name: lending_club
about:
  title: Lending Club application scorecard
  purpose: Ranks applicants by their risk of charge-off, from what was known when they applied

data:
  source: lending_club_raw.csv.gz
  id: id
  date: issue_d                     # months, written as Sep-2016

derive:
  credit_history_months: MONTHS_BETWEEN(earliest_cr_line, issue_d)
  loan_to_income: loan_amnt / annual_inc

exclusions:
  - {name: Still current, when: "loan_status IN ('Current', 'In Grace Period')"}

target:
  bad: loan_status LIKE '%Charged Off' OR loan_status = 'Late (31-120 days)'
  indeterminate: loan_status = 'Late (16-30 days)'
  good: loan_status LIKE '%Fully Paid'

samples:
  holdout: 0.2
  out_of_time: issue_d >= DATE '2017-01-01'

# Only what was known at application is listed. Lending Club's own verdict
# (grade, sub_grade, int_rate, installment) is left out too.
characteristics:
  fico_range_low: {trend: up, reason: Credit bureau score}
  credit_history_months: {trend: up, reason: Length of credit history}
  loan_to_income: {trend: down, reason: Loan amount in relation to income}
  annual_inc: {trend: up, reason: Income}
  dti: {trend: down, reason: Debt payments in relation to income}
  term: {reason: Term of the loan}
  purpose: {reason: Purpose of the loan}
  home_ownership: {reason: Housing}
  inq_last_6mths: {trend: down, reason: Recent credit searches}
  acc_open_past_24mths: {trend: down, reason: Recently opened accounts}
  mort_acc: {trend: up, reason: Mortgage history}
  revol_util: {trend: down, reason: Use of revolving credit}
  bc_open_to_buy: {trend: up, reason: Use of revolving credit}

# These are recorded after the loan is made, so they stay out even with `other_columns: auto`.
ignore:
  - out_prncp
  - out_prncp_inv
  - total_pymnt
  - total_pymnt_inv
  - total_rec_prncp
  - total_rec_int
  - total_rec_late_fee
  - recoveries
  - collection_recovery_fee
  - last_pymnt_d
  - last_pymnt_amnt
  - next_pymnt_d
  - last_credit_pull_d
  - last_fico_range_high
  - last_fico_range_low
  - pymnt_plan
  - hardship_flag
  - debt_settlement_flag

decision:
  cutoff: {approval_rate: 0.8}
