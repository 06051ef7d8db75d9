"""Whether the base matrix of a result is one that its spec describes."""

from tradelift.models.designs.trades import matrix_of
from tradelift.models.results.common import LiftedResult
from tradelift.solver.verification.code import require, verify_packing


def check_base(result: LiftedResult) -> list[str]:
    """Returns the choices that the spec left to the result."""
    asked, moves, other = result.spec.base, result.moves or [], "its base matrix is not that of its spec"
    if asked.matrix is not None:
        require(result.base == asked.matrix and result.moves is None, other)
        return []
    h = matrix_of(result.spec).h
    verify_packing(h, moves)
    (height, width), choices = h.shape, []
    if asked.moves is not None:
        require(moves == asked.moves, "its copies are not those of base.moves")
    else:
        enough = not result.has_whole_base or asked.copies in ("max", len(moves))
        require(enough, f"it has {len(moves)} copies, not {asked.copies}")
        shifted = all(move == [(move[0] + row) % height for row in range(height)] for move in moves)
        require(shifted or asked.placement != "shift", "its copies are not placed by shifts")
        if asked.copies == "max":
            choices.append("number of copies")
        if len(moves) > 1:
            choices.append("placement of the copies")
    require([len(row) for row in result.base] == [width * len(moves)] * height, other)
    first = [row[:width] for row in result.base]
    for copy, move in enumerate(moves):
        require([result.base[row][copy * width : (copy + 1) * width] for row in move] == first, other)
    if asked.column_weight is None:
        require(first == (h * (asked.cell_weight or 1)).toarray().tolist(), other)
        return choices
    require([[min(weight, 1) for weight in row] for row in first] == h.toarray().tolist(), other)
    require({sum(column) for column in zip(*first, strict=True)} == {asked.column_weight}, other)
    return [*choices, "split of the column weight"]
