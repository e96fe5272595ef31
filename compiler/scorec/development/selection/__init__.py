"""Which candidates enter a model: filters first, then a search."""
