"""The fitted state, and the results that every method shares."""
