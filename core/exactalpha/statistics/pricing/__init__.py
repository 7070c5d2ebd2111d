"""The statistics of a paper on factor models: robust alphas, Sharpe ratios, and the cross-section."""
