"""Tables that are never in one place. "Rows" here are the lines of the long side."""
