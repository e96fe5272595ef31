"""card.pmml: the card as a PMML 4.4 Scorecard."""
