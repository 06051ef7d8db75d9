"""What runs: one typed function for each command.

The names in `__all__` are the public interface. The subpackages are internal.
"""

from typing import TYPE_CHECKING

from tradelift.models.lazy import on_first_use
from tradelift.solver.runtime import sources as _sources  # noqa: F401 - notes the files before a search is imported

if TYPE_CHECKING:
    from tradelift.solver.analysis.code import Code
    from tradelift.solver.analysis.inspection import inspect
    from tradelift.solver.analysis.rate_matching import rate_match
    from tradelift.solver.batches.report import report
    from tradelift.solver.batches.run import batch
    from tradelift.solver.certificates.writer.certify import certify
    from tradelift.solver.constructing.construct import construct
    from tradelift.solver.coupling.couple import couple
    from tradelift.solver.designs.describe import design
    from tradelift.solver.designs.find import find_design
    from tradelift.solver.designs.pack import pack
    from tradelift.solver.encoding.encoder import Encoder, encode
    from tradelift.solver.encoding.vectors import Vectors, decoder_vectors
    from tradelift.solver.exporting.export import export_model
    from tradelift.solver.formats.convert import convert
    from tradelift.solver.formats.draw import draw
    from tradelift.solver.formats.read import load_code, load_instance, load_result
    from tradelift.solver.formats.schema import schema
    from tradelift.solver.formats.shipped import shipped_instances
    from tradelift.solver.formats.style import Style
    from tradelift.solver.formats.write import save
    from tradelift.solver.lifting.bounds import bounds
    from tradelift.solver.lifting.solve import solve
    from tradelift.solver.optimizing.optimize import optimize
    from tradelift.solver.paper import reproduce
    from tradelift.solver.runtime.budget import Interrupted
    from tradelift.solver.simulation.simulate import simulate
    from tradelift.solver.tasks.verify import verify

_HOMES = {
    "analysis.code": ("Code",),
    "analysis.inspection": ("inspect",),
    "analysis.rate_matching": ("rate_match",),
    "batches.run": ("batch",),
    "batches.report": ("report",),
    "certificates.writer.certify": ("certify",),
    "constructing.construct": ("construct",),
    "coupling.couple": ("couple",),
    "designs.describe": ("design",),
    "designs.find": ("find_design",),
    "designs.pack": ("pack",),
    "encoding.encoder": ("Encoder", "encode"),
    "encoding.vectors": ("Vectors", "decoder_vectors"),
    "exporting.export": ("export_model",),
    "formats.convert": ("convert",),
    "formats.draw": ("draw",),
    "formats.style": ("Style",),
    "formats.read": ("load_code", "load_instance", "load_result"),
    "formats.schema": ("schema",),
    "formats.shipped": ("shipped_instances",),
    "formats.write": ("save",),
    "lifting.bounds": ("bounds",),
    "lifting.solve": ("solve",),
    "optimizing.optimize": ("optimize",),
    "paper": ("reproduce",),
    "runtime.budget": ("Interrupted",),
    "simulation.simulate": ("simulate",),
    "tasks.verify": ("verify",),
}
__all__ = [
    "Code",
    "Encoder",
    "Interrupted",
    "Style",
    "Vectors",
    "batch",
    "bounds",
    "certify",
    "construct",
    "convert",
    "couple",
    "decoder_vectors",
    "design",
    "draw",
    "encode",
    "export_model",
    "find_design",
    "inspect",
    "load_code",
    "load_instance",
    "load_result",
    "optimize",
    "pack",
    "rate_match",
    "report",
    "reproduce",
    "save",
    "schema",
    "shipped_instances",
    "simulate",
    "solve",
    "verify",
]

if not TYPE_CHECKING:
    __getattr__ = on_first_use(__name__, _HOMES)
