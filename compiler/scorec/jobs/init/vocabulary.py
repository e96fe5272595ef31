"""What a column's name, or a text in it, suggests. Each pattern matches whole words."""

import re

import numpy as np

from scorec.expr.columns import Column

_MOST_LEVELS = 50

IDENTIFIER = r"id|uuid|guid|key|ref|reference|(app\w*|account|acct|loan|customer|contract|case|row) ?(id|no|nr|number)"
# A name with one of these is that of a measurement, whatever else it says, as in `days_since_id_change`.
QUANTITY = (
    r"days|weeks|months|mths|years|yrs|since|age|time (in|at)|tenure|experience|count|cnt|amount|amt|income|balance|"
    r"ratio|^(n|num|(number|no) of) \w+"
)
WEIGHT = r"^(sample |sampling |freq\w* )?(weight|wgt|wt)$"
# Whoever may have several applications.
CUSTOMER = (
    r"(customer|cust|client|borrower|applicant|person|party|member) ?(id|no|nr|num|number|key|ref|uuid)$|"
    r"^id (customer|client)$"
)
SERIAL = r"phone|telephone|mobile|account|iban|ssn|passport|no|nr|number"
MONTH = (
    r"^((snapshot|report\w*|as of|obs\w*|cycle|statement|year) )?(month|period)( end)?$|"
    r"^(snapshot|as of|reporting)( date)?$"
)
DATE = rf"date|dt|dob|born|(on|at|d)$|{MONTH}"
APPLICATION = r"appl\w*|app|issue\w*|orig\w*|open\w*|book\w*|decision|decided|created|submitted|start\w*|^date$"
BIRTH = r"birth\w*|born|dob"
CODE = r"(code|cd|type|status|category|region|state|branch|product|channel|sector|industry|id)$"
LIST_OF_KINDS = r"(code|cd|type|status|category)$"
# Code lists that may run to thousands of entries.
LONG_CODE = (
    r"(code|cd|id)$|^(code|cd) \w+|(naics|sic|isic|nace|anzsic|cnae|ateco|gics|mcc|isco|fips|industry|occupation|"
    r"profession|zip|zipcode|postcode|plz|cep)( \d+)?$"
)
AGE = (
    r"^((applicant|customer|borrower|client|person) )?age( in years| years| at application| band| group)?$|"
    r"(days|years?) (of |since )?birth|birth year|yob"
)
PROTECTED = (
    r"sex[eo]?|gender\w*|gndr|genero|geschlecht|(fe)?male|salutation|sexual\w*|pregnan\w*|maternity|"
    r"marital\w*|marriage|married|divorced|widow\w*|(family|fam|familial|civil|mar|relationship) ?stat(us)?|"
    r"(estado|[eé]tat) civil|familienstand|race|racial|ethnic\w*|hispanic|indigenous|tribe|caste|skin colou?r|"
    r"na[tc]ionali(ty|dade?|t[eé])|citizen\w*|foreigner|foreign(?! (currency|exchange|transactions?|txns?))|"
    r"(im)?migra(nt|tion status)|(national|country of) origin|native (country|language)|mother tongue|"
    r"(place|city|state|country) of birth|birth ?(place|city|state|country)|religio\w*|disab(led|ility)|handicap\w*|"
    r"veteran|political (party|views?)|(trade|labou?r) union|public assistance"
)
PROTECTED_VALUES = (
    r"(fe)?male|^(wo)?m[ae]n$|mrs?|^ms$|^miss$|(un)?married|^single$|divorced|widow\w*|"
    r"christian|catholic|protestant|muslim|jewish|hindu|buddhist|caucasian|hispanic|asian|african american"
)
PLACE = (
    r"(zip|zipcode|post ?code|postal|plz|cep|pin ?code|area code|fips|msa|census tract|latitude|longitude|"
    r"country|province|prefecture|region|county|district|municipality|city|town|borough|suburb|neighbou?rhood|"
    r"(^|(addr\w*|residen\w*|home|us|property|mailing|billing|professional|work|employer|borrower|customer) )state)"
    r"( (code|cd|name|id|area|sector|prefix|of residence|\d+))*$"
)
ACCOUNT_STATES = r"open|closed|active|current|new|approved|accepted|booked|declined|rejected|pending|paid|repaid"
# The whole name must fit: `other_installment_plans`, `total_card_limit` and `job_grade` are facts about the applicant.
OLD_DECISION = (
    r"^((loan|credit|risk|internal|assigned|initial|original|nominal|annual|monthly|amt|lc) )*"
    r"((sub ?)?grade|(risk|price|pricing) (tier|band|class|rating)|(interest|int) ?rate|apr|limit|instal?lment|emi|"
    r"annuity|decision|override)( (amount|amt|bal|pct|percent|code|flag))?$|^((loan|borrower|lending) )?rate$|"
    r"^(approved|granted|offered|funded|sanctioned|disbursed) ((loan|credit) )?(amount|amnt|amt|limit|term|rate)|"
    r"^((loan|credit) )?(amount|amnt|amt|limit|term|rate) (approved|granted|offered|funded|sanctioned|disbursed)|"
    r"^(old|previous|legacy|application|app) score$"
)
# What lenders record while they service an account, and so cannot know when they decide.
SERVICING = (
    r"recover(y|ies|ed)|writ(e|ten) ?off|charged ?off|charge ?off (date|amount|amt|flag)|settlement|hardship|"
    r"forbear\w*|repossess\w*|months on book|mob|lgd|ead|loss (amount|amt)|default (date|flag|amount|amt)|"
    r"(last|next|total) (payments?|pymnt|pmt|paid|repaid|rec|received)|(payment|pymnt) plan|"
    r"out(standing)? (principal|prncp)|(last|latest) (fico|credit pull)|(closed|closure) (date|on)"
)
# The columns of a monthly table.
COUNTDOWN = r"ago|remaining|rem|left|to (maturity|go|run)|until"
DAYS_PAST_DUE = (
    r"dpd|days? (past ?due|(in )?arrears|overdue|late|delinq\w*|dlq)|(past due|arrears|overdue|delinq\w*) days"
)
ARREARS_STATUS = r"status|state|bucket|cycles?|mia|arrears|delinq\w*|dlq|missed|past due|overdue"
NOT_THIS_MONTH = r"max\w*|worst|ever|prev\w*|prior|times|total|cum\w*|amount|amt|balance|bal|fees?|interest|date"


def suggests(name: str, pattern: str) -> bool:
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\WA-Z\d_]+|\d+", name)
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words).lower()))


def share_suggesting(column: Column, pattern: str) -> float:
    """The share of a column's texts, by rows, that fit the pattern. It is 0 for free text, and for other types."""
    if not 0 < len(column.levels) <= _MOST_LEVELS or column.missing.all():
        return 0.0
    fitting = np.array([suggests(level, pattern) for level in column.levels])
    # One text may fit by chance, as the make of lorry MAN does.
    return float(fitting[column.values[~column.missing]].mean()) if fitting.sum() > 1 else 0.0
