"""`python -m tradelift.solver` is the command line."""

from tradelift.solver.cli.main import main

main()
