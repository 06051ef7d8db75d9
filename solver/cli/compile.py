"""`tradelift compile`."""

from tradelift.solver.cli.terminal import say


def command() -> None:
    """Compile all kernels now, so that no search has to wait for them."""
    from concurrent.futures import ThreadPoolExecutor

    from tradelift.models.specs.settings import cores
    from tradelift.solver.runtime.budget import Budget
    from tradelift.solver.runtime.cache import cache_folder
    from tradelift.solver.runtime.compiling import GROUPS, ensure_compiled

    # Each group is compiled by a process of its own.
    budget = Budget()
    with ThreadPoolExecutor(cores()) as pool:
        try:
            list(pool.map(lambda group: ensure_compiled(group, budget.running), GROUPS))
        finally:
            budget.stop()
    say(f"The kernels are in {cache_folder()}.")
