"""The sentences that evidence.json and the other reports store, made from values."""
