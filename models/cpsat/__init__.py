"""CP-SAT formulations, one a file. They build models and never solve them."""
