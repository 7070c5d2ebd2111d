"""Pure functions of residuals, and the compiled kernels behind them."""
