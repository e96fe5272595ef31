"""From a fitted model to a card: scaling, adjustments, cut-offs, bands and reasons."""
