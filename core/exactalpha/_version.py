__version__ = "0.2.0"  # raise it with each release, and with either of the numbers of what is stored
ALGORITHM_VERSION = 5  # raise it with any change to the draws, the kernels or what the cache holds


def is_built_in(module: str) -> bool:
    """Say whether a module is ours. No version tells when other code changes, so it is never cached."""
    return module.partition(".")[0] == "exactalpha"
