"""Searches at one N. Each takes a system of sums and knows nothing of the sweep over N."""
