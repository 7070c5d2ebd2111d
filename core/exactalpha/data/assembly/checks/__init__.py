"""Whether the joined sample is plausible. Each check names a cause, and offers its remedy."""
