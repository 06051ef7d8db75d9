"""Checks a finished code, and a result against its spec, with no code of the searches."""
