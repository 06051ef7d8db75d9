"""Error rates of a code under sum-product decoding."""
