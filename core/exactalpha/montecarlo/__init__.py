"""Random streams, Monte Carlo p-values, the sweep over a grid and its cache."""
