"""Each statistic, once, on plain arrays. Nothing here knows of cards, specs or sentences."""
