"""Time limits, Ctrl-C, the call to CP-SAT and the kernel cache."""
