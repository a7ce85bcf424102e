"""Remakes atlas.csv, and the tables and figures of the manual. It is not installed."""
