"""Merged files, HDF5 or CSV, to columns of numbers."""
