"""Remakes the tables and figures of docs/results.md and the README. It is not installed."""
