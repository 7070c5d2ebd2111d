"""What all tests have in common: their definition and registry, options, checks and verdicts."""
