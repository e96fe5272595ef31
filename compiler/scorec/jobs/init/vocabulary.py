"""What a column's name suggests. Each pattern matches whole words of the name."""

import re

IDENTIFIER = r"id|uuid|guid|key|ref|reference|(app\w*|account|acct|loan|customer|contract|case|row) ?(id|no|nr|number)"
WEIGHT = r"^(sample |sampling |freq\w* )?(weight|wgt|wt)$"
DATE = r"date|dt|dob|born|(on|at|d)$"
APPLICATION = r"appl\w*|app|issue\w*|orig\w*|open\w*|book\w*|decision|decided|created|submitted|start\w*|^date$"
BIRTH = r"birth\w*|born|dob"
CODE = r"(code|cd|type|status|category|region|state|branch|product|channel|sector|industry|id)$"
AGE = r"^((applicant|customer|borrower) )?age( in years| years)?$"
PROTECTED = (
    r"sex|gender|race|ethnic\w*|religio\w*|marital|marriage|married|na[tc]ionality|citizen\w*|foreign\w*|"
    r"disab(led|ility)|pregnan\w*|sexual\w*|caste|national origin|(place|city|state|country) of birth|birth ?place"
)
# What lenders record while they service an account, and so cannot know when they decide.
SERVICING = (
    r"recover(y|ies|ed)|writ(e|ten) ?off|charged ?off|charge ?off (date|amount|amt|flag)|settlement|hardship|"
    r"forbear\w*|repossess\w*|months on book|mob|lgd|ead|loss (amount|amt)|default (date|flag|amount|amt)|"
    r"(last|next|total) (payments?|pymnt|pmt|paid|repaid|rec|received)|(payment|pymnt) plan|"
    r"out(standing)? (principal|prncp)|(last|latest) (fico|credit pull)|(closed|closure) (date|on)"
)


def suggests(name: str, pattern: str) -> bool:
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\WA-Z\d_]+|\d+", name)
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words).lower()))
