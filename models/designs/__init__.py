"""The trades of a design and the matrices that they give."""
