"""The fit: `points` are brought to a fixed ratio by `interpolation`, and `ansatz` joins the sizes.

`windows` and `across` run these two stages, `variants` chooses and probes the central fit, and
`budget` turns that into errors; `procedure` is the way in. Every number that can move a result is
in `settings`. docs/analysis.md derives the method.
"""
