"""`construct`: from a size and a decoder to a code, or from a shape to a base."""
