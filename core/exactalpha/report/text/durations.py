"""A forecast in words."""

from exactalpha.errors import counted


def duration_text(seconds: float) -> str:
    """A forecast, no more exact than it deserves."""
    if seconds < 3:
        return "a moment"
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} seconds"
    if seconds < 5400:
        return f"about {counted(round(seconds / 60), 'minute')}"
    return f"about {counted(round(seconds / 3600), 'hour')}"
