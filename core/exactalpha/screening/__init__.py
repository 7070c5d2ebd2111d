"""Luck or skill: the alphas of one series or of many, each on its own dates."""
