"""`schema`."""

from functools import reduce
from operator import or_
from typing import Any, Literal

from pydantic import TypeAdapter

from tradelift.models.specs.grid import Grid
from tradelift.models.specs.instance import Instance
from tradelift.solver.formats.specs import RESULTS


def schema(kind: Literal["instance", "result"]) -> dict[str, Any]:
    """The JSON Schema of instance files or of result files."""
    if kind == "instance":
        found = Instance.model_json_schema()
        found["properties"]["grid"] = Grid.model_json_schema()
    else:
        found = TypeAdapter(reduce(or_, RESULTS.values())).json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **found, "title": f"tradelift {kind}"}
