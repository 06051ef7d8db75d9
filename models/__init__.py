"""What a problem is: specs, results, and the mathematics that needs no search.

The names in `__all__` are the public interface. The subpackages are internal.
"""

from typing import TYPE_CHECKING

from tradelift.models.lazy import on_first_use

if TYPE_CHECKING:
    from tradelift.models.designs.trades import find_trades, graph_of_trades, trade_matrix
    from tradelift.models.errors import InputError
    from tradelift.models.matrices.differences import d_matrix, delta_matrix
    from tradelift.models.results.codes import Inspection
    from tradelift.models.results.construction import ConstructResult
    from tradelift.models.results.coupling import CoupleResult
    from tradelift.models.results.designs import DesignResult, FindDesignResult, PackResult
    from tradelift.models.results.lifting import Bounds, SolveResult
    from tradelift.models.results.optimizing import OptimizeResult
    from tradelift.models.results.rates import SimulateResult, Simulation
    from tradelift.models.results.verification import Coverage, Verification
    from tradelift.models.specs.construction import ConstructInstance, ConstructSpec
    from tradelift.models.specs.design import DesignRequest, DesignSpec
    from tradelift.models.specs.goal import OptimizeSpec
    from tradelift.models.specs.instance import BaseSpec, CouplingSpec, Instance, LiftingSpec, Pin
    from tradelift.models.specs.settings import Settings
    from tradelift.models.specs.simulation import SimulationSpec

_HOMES = {
    "designs.trades": ("find_trades", "graph_of_trades", "trade_matrix"),
    "errors": ("InputError",),
    "matrices.differences": ("d_matrix", "delta_matrix"),
    "results.codes": ("Inspection",),
    "results.construction": ("ConstructResult",),
    "results.coupling": ("CoupleResult",),
    "results.designs": ("DesignResult", "FindDesignResult", "PackResult"),
    "results.lifting": ("Bounds", "SolveResult"),
    "results.optimizing": ("OptimizeResult",),
    "results.rates": ("SimulateResult", "Simulation"),
    "results.verification": ("Coverage", "Verification"),
    "specs.construction": ("ConstructInstance", "ConstructSpec"),
    "specs.goal": ("OptimizeSpec",),
    "specs.design": ("DesignRequest", "DesignSpec"),
    "specs.instance": ("BaseSpec", "CouplingSpec", "Instance", "LiftingSpec", "Pin"),
    "specs.settings": ("Settings",),
    "specs.simulation": ("SimulationSpec",),
}
__all__ = [
    "BaseSpec",
    "Bounds",
    "ConstructInstance",
    "ConstructResult",
    "ConstructSpec",
    "CoupleResult",
    "CouplingSpec",
    "Coverage",
    "DesignRequest",
    "DesignResult",
    "DesignSpec",
    "FindDesignResult",
    "InputError",
    "Inspection",
    "Instance",
    "LiftingSpec",
    "OptimizeResult",
    "OptimizeSpec",
    "PackResult",
    "Pin",
    "Settings",
    "SimulateResult",
    "Simulation",
    "SimulationSpec",
    "SolveResult",
    "Verification",
    "d_matrix",
    "delta_matrix",
    "find_trades",
    "graph_of_trades",
    "trade_matrix",
]

if not TYPE_CHECKING:
    __getattr__ = on_first_use(__name__, _HOMES)
