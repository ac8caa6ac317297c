"""Factor analysis of mixed data, and multiple factor analysis."""
