"""The search for the least lifting degree."""
