"""`tradelift compile`."""

from tradelift.solver.cli.terminal import say


def command() -> None:
    """Compile all kernels now, so that no search has to wait for them."""
    from tradelift.solver.runtime.cache import GROUPS, cache_folder, ensure_compiled

    for group in GROUPS:
        ensure_compiled(group, lambda: True)
    say(f"The kernels are in {cache_folder()}.")
