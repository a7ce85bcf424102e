"""Least squares for one observable, and the scan over cutoffs and terms."""
