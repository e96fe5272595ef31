"""What `explore` measures: the population and every candidate, with no card."""
