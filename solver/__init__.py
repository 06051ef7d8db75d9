"""What runs: one typed function for each command.

The names in `__all__` are the public interface. The subpackages are internal.
"""

from typing import TYPE_CHECKING

from tradelift.models.lazy import on_first_use

if TYPE_CHECKING:
    from tradelift.solver.analysis.code import Code
    from tradelift.solver.analysis.inspection import inspect
    from tradelift.solver.batches.report import report
    from tradelift.solver.batches.run import batch
    from tradelift.solver.coupling.couple import couple
    from tradelift.solver.designs.describe import design
    from tradelift.solver.designs.find import find_design
    from tradelift.solver.designs.pack import pack
    from tradelift.solver.formats.convert import convert
    from tradelift.solver.formats.read import load_code, load_instance, load_result
    from tradelift.solver.formats.schema import schema
    from tradelift.solver.formats.shipped import shipped_instances
    from tradelift.solver.formats.write import save
    from tradelift.solver.lifting.solve import bounds, solve
    from tradelift.solver.paper import reproduce
    from tradelift.solver.runtime.budget import Interrupted
    from tradelift.solver.simulation.simulate import simulate

_HOMES = {
    "analysis.code": ("Code",),
    "analysis.inspection": ("inspect",),
    "batches.run": ("batch",),
    "batches.report": ("report",),
    "coupling.couple": ("couple",),
    "designs.describe": ("design",),
    "designs.find": ("find_design",),
    "designs.pack": ("pack",),
    "formats.convert": ("convert",),
    "formats.read": ("load_code", "load_instance", "load_result"),
    "formats.schema": ("schema",),
    "formats.shipped": ("shipped_instances",),
    "formats.write": ("save",),
    "lifting.solve": ("bounds", "solve"),
    "paper": ("reproduce",),
    "runtime.budget": ("Interrupted",),
    "simulation.simulate": ("simulate",),
}
__all__ = [
    "Code",
    "Interrupted",
    "batch",
    "bounds",
    "convert",
    "couple",
    "design",
    "find_design",
    "inspect",
    "load_code",
    "load_instance",
    "load_result",
    "pack",
    "report",
    "reproduce",
    "save",
    "schema",
    "shipped_instances",
    "simulate",
    "solve",
]

if not TYPE_CHECKING:
    __getattr__ = on_first_use(__name__, _HOMES)
