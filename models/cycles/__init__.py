"""The conditions that a girth puts on the shifts, and their symmetries."""
