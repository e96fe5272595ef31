# A first card, on a development sample that holds too many bads. It runs as it is:
#
#   scorec build examples/small_book.yaml --out examples/build
#   scorec verify examples/build examples/small_book.csv
#
# Then open examples/build/pack.html.
# The data is generated: 400 bads and 1,800 other loans, drawn from the book that `scorec demo` writes.
scorec: 1
name: small_book
about:
  title: A small application scorecard
  limits: [The data is generated. It describes no real person or lender.]

data:
  source: small_book.csv
  id: application_id
  date: applied_on
  # A loan that is not bad counts three times, so that PDs and approval rates are the book's and not the sample's.
  weight: weight
  weight_kind: sampling

derive:
  age: YEARS_BETWEEN(born_on, applied_on)
  debt_to_income: debt / income

target:
  bad: max_days_past_due >= 90
  indeterminate: max_days_past_due BETWEEN 30 AND 89

characteristics:
  age: {bins: [25, 35, 50], reason: Age of applicant}             # by hand; the other bins are found
  bureau_score: {special: [-1, -9], reason: Credit bureau score}  # codes for no file and a frozen file
  debt_to_income: {trend: down, reason: Debt is high for the income}
  card_utilisation: {reason: Use of credit card limits}
  searches_6m: {reason: Recent applications for credit}
  housing: {reason: Type of housing}

scaling: {points: 600, odds: 50, pdo: 20}

decision:
  rules:
    - {name: Under age, when: age < 18, then: decline}
  cutoff: {approval_rate: 0.8, refer: {approval_rate: 0.85}}
