"""From settings to a plan, a run and its results; models compared; saved studies."""
