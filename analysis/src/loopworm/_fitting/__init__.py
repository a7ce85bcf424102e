"""The fit: `points` are brought to a fixed ratio by `interpolation`, and `ansatz` joins the sizes.

`procedure` runs these steps and their variants, and `budget` turns them into errors. Every number
that can move a result is in `settings`. docs/analysis.md derives the method.
"""
