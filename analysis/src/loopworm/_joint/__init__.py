"""One fit of all scaling observables and their slopes. docs/analysis.md states its rule."""
