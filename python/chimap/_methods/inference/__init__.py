"""Tests of a table, and the bootstrap."""
