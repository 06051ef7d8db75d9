"""The checker of certificates. It needs NumPy and nothing else, and docs/certificates.md gives its rules."""
