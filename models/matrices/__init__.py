"""From H to P, the base matrix and the exponent matrix, with bounds on N."""
