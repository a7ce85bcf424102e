"""Time series to autocorrelation times and the dynamic exponent."""
