"""Local patterns: the trend of a target among the neighbours of each case."""
