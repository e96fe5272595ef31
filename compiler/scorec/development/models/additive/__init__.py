"""`additive`: every characteristic's curve is fitted beside the others, and only then cut into bins."""
