"""Results to figures. Each function returns a `Plot`, or None where there is nothing to draw."""
