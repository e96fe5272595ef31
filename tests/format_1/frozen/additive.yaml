# Frozen by the release of format 1. It must build to additive_scores.csv.gz, and must never be rewritten.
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
samples: {holdout: 0.25, seed: 3}
characteristics:
  # Left out: adds too little: beside the others it has a Bayes factor of 0.46 against a flat curve
  # age: {bins: [25, 40], reason: Age}
  bureau_score:
    special: [-1, -9]
    reason: Credit bureau score
    bins: [580, 605, 630, 657, 685, 720]
    trend: up
    #| bin          rows  bad rate
    #| (-inf, 580)   196     18.8%
    #| [580, 605)    184     15.3%
    #| [605, 630)    238     11.1%
    #| [630, 657)    317      6.8%
    #| [657, 685)    367      4.5%
    #| [685, 720)    415      3.5%
    #| [720, inf)    495      2.7%
    #| special -1     98     11.1%
    #| special -9     35      5.7%
    #| missing         0         -
  debt_to_income:
    trend: down
    bins: [0.105, 0.17, 0.24, 0.33, 0.45, 0.6]
    #| bin            rows  bad rate
    #| (-inf, 0.105)   257      4.0%
    #| [0.105, 0.17)   469      3.7%
    #| [0.17, 0.24)    454      6.0%
    #| [0.24, 0.33)    355      6.2%
    #| [0.33, 0.45)    283      9.6%
    #| [0.45, 0.6)     214     12.2%
    #| [0.6, inf)      184     15.3%
    #| missing         129      7.7%
  card_utilisation:
    bins: [0.08, 0.21, 0.37, 0.48, 0.6, 0.72, 0.82]
    trend: down
    #| bin           rows  bad rate
    #| (-inf, 0.08)   156      1.3%
    #| [0.08, 0.21)   391      4.7%
    #| [0.21, 0.37)   478      4.1%
    #| [0.37, 0.48)   236      5.3%
    #| [0.48, 0.6)    252     10.6%
    #| [0.6, 0.72)    194     10.4%
    #| [0.72, 0.82)   125     15.3%
    #| [0.82, inf)    118     15.9%
    #| missing        395      7.8%
  housing:
    groups: [[other, parents, rent], [mortgage], [own]]
    #| bin                      rows  bad rate
    #| "other", parents, rent  1,064     10.9%
    #| mortgage                  781      5.2%
    #| own                       500      2.5%
    #| missing                     0         -
    #| other                       0         -
  employment:
    groups: [[part-time, self-employed, unemployed], [employed, retired]]
    #| bin                                    rows  bad rate
    #| part-time, self-employed, unemployed    586      8.6%
    #| employed, retired                     1,759      6.7%
    #| missing                                   0         -
    #| other                                     0         -
  searches_6m:
    bins: [2, 3]
    trend: down
    #| bin         rows  bad rate
    #| (-inf, 2)  1,756      5.4%
    #| [2, 3)       380      9.9%
    #| [3, inf)     209     17.2%
    #| missing        0         -
prohibited: [sex]

selection:
  method: none
model: {type: additive}
decision:
  rules:
    - {name: Young, when: age < 21, then: decline}
  cutoff: {approval_rate: 0.7, refer: {approval_rate: 0.8}}
  bands: {A: {pd: 0.03, outputs: {rate: 5.9}}, B: {pd: 0.08, outputs: {rate: 9.9}}, C: null}
benchmark: {score: old_score, accepted: status = 'booked'}
segments: {Channel: channel}
