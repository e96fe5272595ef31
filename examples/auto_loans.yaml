# Reject inference on a public teaching set of car loans, whose accepts and rejects come in two files.
# They are not part of this project; docs/public-data.md says where they are published. Put them beside this spec, or:
#
#   scorec build examples/auto_loans.yaml --out examples/build \
#     --data "$SCOREC_PUBLIC_DATA/data/auto_accepts.csv.gz" --data "$SCOREC_PUBLIC_DATA/data/auto_rejects.csv.gz"
scorec: 1
name: auto_loans
about: {title: Car loans application scorecard, purpose: An example of reject inference with sampling weights.}

data:
  source: [auto_accepts.csv.gz, auto_rejects.csv.gz]
  file_column: file
  # Goods were undersampled, and carry a weight of 4.75. The rejects have no such column, so each counts once.
  weight: weight
  weight_kind: sampling

target:
  rejected: file LIKE '%rejects%'
  bad: bad = 1

# loan_term and loan_amt are filled in only once a loan is booked. The build finds that, and leaves them out.
rejects: {method: fuzzy, multiple: 2}
ignore: [app_id]

decision:
  cutoff: {approval_rate: 0.75}
