"""Spatially coupled codes: time-varying chains from a design, and time-invariant ones from a base matrix."""
