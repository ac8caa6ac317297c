"""Analyses of one table."""
