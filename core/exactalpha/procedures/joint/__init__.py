"""What the tests that are simulated under an error family have in common."""
