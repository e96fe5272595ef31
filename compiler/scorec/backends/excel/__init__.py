"""card.xlsx: the scorecard, its evidence, and a calculator whose formulas score one applicant."""
