"""`tradelift bounds`."""

from tradelift.solver.cli import options


def command(
    file: options.File,
    girth: options.Girth = None,
    cell_weight: options.CellWeight = None,
    column_weight: options.ColumnWeight = None,
    copies: options.Copies = None,
    placement: options.Placement = None,
    format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Show the paper's four lower bounds on N, and the counting bound."""
    from tradelift.solver import bounds
    from tradelift.solver.cli import steps, summaries

    changes = {"girth": girth, "base": options.base_keys(cell_weight, column_weight, copies, placement)}
    spec, _ = steps.read_instance(file, "base", changes, format)
    steps.run(file, lambda show: bounds(spec), summaries.of_bounds, summaries.of_bounds, as_json)
