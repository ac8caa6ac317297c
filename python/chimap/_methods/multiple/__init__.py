"""Multiple and joint correspondence analysis."""
