"""Canonical correspondence analysis, and its tests."""
