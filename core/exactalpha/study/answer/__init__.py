"""One answer for each period: which test leads, how firm its verdict is, and how large the alphas are."""
