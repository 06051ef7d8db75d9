"""Encoders, and test vectors for a decoder."""
