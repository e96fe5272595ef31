# The card of ../loans.yaml, from three tables. The data is generated: it describes no real person or lender.
scorec: 1
name: personal_loans
about:
  title: Personal loans application scorecard
  owner: Retail Risk (demonstration)
  purpose: Accept, refer or decline new applications for unsecured personal loans.
  limits: [The data is generated for demonstration. It describes no real person or lender.]

data:
  source: applications.csv
  id: application_id
  date: applied_on
  join:
    - {source: bureau.csv, key: application_id}

performance:                        # gives worst_dpd, months_observed and months_to_dpd_90
  source: months.csv
  key: application_id
  month: month_end
  days_past_due: days_past_due
  window: 12

derive:
  age: YEARS_BETWEEN(born_on, applied_on)
  debt_to_income: debt / income

exclusions:
  - {name: Staff, when: is_staff}
  # By the date, since a declined application has no history, and that of a written-off loan ends early.
  - {name: Immature, when: applied_on >= DATE '2025-06-01'}

target:
  rejected: status = 'declined'
  bad: worst_dpd >= 90
  indeterminate: worst_dpd BETWEEN 30 AND 89
  time: COALESCE(months_to_dpd_90, months_observed)   # these two are used by `cox` and `aft`
  horizon: 12
  alternatives: {Early default: "COALESCE(months_to_dpd_90, 99) <= 3"}

samples:
  holdout: 0.3
  out_of_time: applied_on >= DATE '2025-01-01'
rejects: {method: fuzzy, multiple: 1.2}

characteristics:
  age: {bins: [24, 30, 45], reason: Age of applicant}
  bureau_score: {special: [-1, -9], reason: Credit bureau score}
  debt_to_income: {trend: down, reason: Debt is high for the income}
  card_utilisation: {reason: Use of credit card limits}
  searches_6m: {reason: Recent applications for credit}
  was_bankrupt: {reason: Past bankruptcy}
  housing: {reason: Type of housing}
  employment: {reason: Employment and time in job}
  years_in_job: {reason: Employment and time in job}
  purpose: {reason: Purpose of the loan}
  term_months: {reason: Length of the loan}
other_columns: auto
ignore: [debt]
prohibited: [sex]

model: {type: woe}
scaling: {points: 600, odds: 50, pdo: 20}
adjustments:
  - {characteristic: bureau_score, bin: -9, add: -10, reason: A frozen file cannot be checked for fraud.}

decision:
  rules:
    - {name: Under age, when: age < 18, then: decline}
    - {name: Large loan on a modest score, when: amount > 25000 AND score < 580, then: refer}
  cutoff: {score: 545, refer: {score: 535}}
  bands:
    A: {score: 610, outputs: {rate: 5.9, max_amount: 40000}}
    B: {score: 580, outputs: {rate: 8.9, max_amount: 25000}}
    C: {score: 545, outputs: {rate: 13.9, max_amount: 15000}}
    D: null
  gain: 0.09 * amount
  loss: 0.6 * amount

benchmark: {score: old_score, accepted: status = 'booked'}
segments: {Channel: channel}
