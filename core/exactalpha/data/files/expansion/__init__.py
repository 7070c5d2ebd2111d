"""How large a file becomes in memory, found before a decoder expands what it repeats or leaves blank."""
