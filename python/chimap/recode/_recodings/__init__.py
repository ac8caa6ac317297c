"""Recodings as data: each is a record of what was learned, and is called to code new rows."""
