"""What helps to read a fitted map."""
