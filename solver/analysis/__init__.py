"""Measures a finished parity-check matrix, with no code of the searches."""
