"""From a panel of stocks and a signal to portfolios, and their table of alphas."""
