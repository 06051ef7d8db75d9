"""Compiled inner loops. They know arrays and nothing of specs or results."""
