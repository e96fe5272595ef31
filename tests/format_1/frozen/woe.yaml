# Frozen by the release of format 1. It must build to woe_scores.csv.gz, and must never be rewritten.
scorec: 1
name: frozen
about: {title: A frozen card, limits: [The data is generated.]}
data: {source: loans.csv.gz, id: application_id, date: applied_on}
derive:
  age: YEARS_BETWEEN(born_on, applied_on)
  debt_to_income: debt / income
exclusions:
  - {name: Staff, when: is_staff}
target:
  rejected: status = 'declined'
  bad: max_days_past_due >= 90
  indeterminate: max_days_past_due BETWEEN 30 AND 89
samples: {holdout: application_id % 7 < 2}
characteristics:
  # Left out: removed at step 1: adds too little: Wald p = 0.8602
  # age: {bins: [25, 40], reason: Age}
  bureau_score:
    special: [-1, -9]
    reason: Credit bureau score
    bins: [600, 625, 690]
    #| bin          rows  bad rate
    #| (-inf, 600)   305     16.8%
    #| [600, 625)    231     11.4%
    #| [625, 690)    777      5.5%
    #| [690, inf)    797      2.5%
    #| special -1     91     10.6%
    #| special -9     32      6.5%
    #| missing         0         -
  debt_to_income:
    trend: down
    bins: [0.19, 0.33, 0.5]
    #| bin           rows  bad rate
    #| (-inf, 0.19)   827      4.2%
    #| [0.19, 0.33)   638      5.6%
    #| [0.33, 0.5)    383      8.4%
    #| [0.5, inf)     267     12.5%
    #| missing        118     11.3%
  card_utilisation:
    bins: [0.09, 0.2, 0.45, 0.68]
    #| bin           rows  bad rate
    #| (-inf, 0.09)   183      1.7%
    #| [0.09, 0.2)    319      3.3%
    #| [0.2, 0.45)    659      4.8%
    #| [0.45, 0.68)   419      8.8%
    #| [0.68, inf)    276     13.5%
    #| missing        377      8.1%
  housing:
    groups: [[parents, rent], [mortgage, other], [own]]
    #| bin                rows  bad rate
    #| parents, rent       963      9.5%
    #| mortgage, "other"   785      6.0%
    #| own                 485      2.4%
    #| missing               0         -
    #| other                 0         -
  region:
    groups: [[Capital, East, Islands, North], [South, West]]
    #| bin                             rows  bad rate
    #| Capital, East, Islands, North  1,413      7.3%
    #| South, West                      820      5.6%
    #| missing                            0         -
    #| other                              0         -
prohibited: [sex]

selection:
  method: none
model: {type: woe}
decision:
  rules:
    - {name: Young, when: age < 21, then: decline}
  cutoff: {approval_rate: 0.7, refer: {approval_rate: 0.8}}
  bands: {A: {pd: 0.03, outputs: {rate: 5.9}}, B: {pd: 0.08, outputs: {rate: 9.9}}, C: null}
benchmark: {score: old_score, accepted: status = 'booked'}
segments: {Channel: channel}
