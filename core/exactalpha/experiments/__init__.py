"""Size and power: designs, truths and trials."""
