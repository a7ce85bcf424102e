"""Columns of numbers to critical points and exponents. Nothing here touches a file."""
