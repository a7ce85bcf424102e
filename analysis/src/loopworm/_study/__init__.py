"""From a lattice and n to a critical point: a loop over run, merge, fit and plan."""
