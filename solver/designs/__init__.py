"""Searches on designs and on the copies of their matrices."""
