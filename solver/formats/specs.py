"""Turns the keys of a file, and the options that override them, into specs and results."""

import difflib
import json
from collections.abc import Mapping
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from tradelift.models.errors import InputError
from tradelift.models.results.common import Result
from tradelift.models.specs.instance import Instance
from tradelift.solver.tasks.registry import TASKS, task_named

Model = TypeVar("Model", bound=BaseModel)

WEIGHTS = ("cell_weight", "column_weight")


def validated(model: type[Model], data: object) -> Model:
    """The model, or an error that names the key and the cause of the first fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = error.errors()
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    steps = [step for step in fault["loc"] if fault["type"] == "extra_forbidden" or "[" not in str(step)]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
    if fault["type"] == "extra_forbidden":
        misplaced = len(steps) > 1 and steps[-1] in model.model_fields
        cause = "unknown key" + (
            "; it belongs at the top, above any table" if misplaced else _suggestion(model, str(steps[-1]))
        )
    elif fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        cause = "this key is required"
    else:
        cause = f"{fault['msg'][0].lower()}{fault['msg'][1:]}; got {fault['input']!r:.60}"
    raise InputError(f"{place}: {cause}" if place else cause)


def _suggestion(model: type[BaseModel], key: str) -> str:
    schema = model.model_json_schema()
    tables = {
        name: table.get("$ref") or table.get("anyOf", [{}])[0].get("$ref")
        for name, table in schema["properties"].items()
    }
    known = {name: name for name in tables}
    for name, reference in tables.items():
        for inner in schema["$defs"][reference.split("/")[-1]].get("properties", {}) if reference else ():
            known.setdefault(inner, f"{name}.{inner}")
    return "".join(f"; did you mean {known[close]}?" for close in difflib.get_close_matches(key, known, 1))


def overridden(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The keys with the changes that are not None. A weight that is set replaces the other kind."""
    merged = dict(data)
    for key, value in changes.items():
        if isinstance(value, Mapping):
            table = merged.get(key) or {}
            if isinstance(table, Mapping) and (changed := overridden({}, value)):
                replaced = WEIGHTS if changed.keys() & set(WEIGHTS) else ()
                merged[key] = {name: item for name, item in table.items() if name not in replaced} | changed
        elif value is not None:
            merged[key] = value
    return merged


def instance_from(keys: Mapping[str, Any]) -> Instance:
    """The spec of the task that the keys name, or whose own table they hold."""
    name = next((name for name in TASKS if name in keys and name not in Instance.model_fields), keys.get("task"))
    spec = validated(Instance if name is None else task_named(name).spec, keys)
    if spec.task is not None:
        task_named(spec.task)
    return spec


def result_from(data: Mapping[str, Any]) -> Result:
    """A stored result of any kind."""
    if data.get("format") != 1:
        raise InputError(f"format: this release reads results of format 1; got {data.get('format')!r:.20}")
    model: type[Result] = task_named(data.get("kind"), "kind").result
    return validated(model, data)


def to_json(model: BaseModel) -> str:
    """One top-level key a line, so that matrices stay readable and the file stays small."""
    entries = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in model.model_dump(mode="json").items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def instance_to_toml(spec: Instance) -> str:
    """An instance file with one row of a matrix a line."""
    keys = spec.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    tables = {key: keys.pop(key) for key in list(keys) if isinstance(keys[key], dict)}
    tables |= {"coupling": {}} if spec.coupling is not None and "coupling" not in tables else {}
    return "\n".join(
        filter(None, [_toml_keys(keys), *(f"[{name}]\n{_toml_keys(table)}" for name, table in tables.items())])
    )


def _toml_keys(keys: dict[str, Any]) -> str:
    lines = []
    for key, value in keys.items():
        if key == "cut":
            lines += [f"cut.{fate} = {json.dumps(spans)}\n" for fate, spans in value.items()]
            continue
        if key == "pins":
            rows = ["{ " + ", ".join(f"{name} = {item}" for name, item in pin.items()) + " }" for pin in value]
        elif isinstance(value, list) and value and isinstance(value[0], list):
            rows = [json.dumps(row) for row in value]
        else:
            lines.append(tomli_w.dumps({key: value}))
            continue
        lines.append(f"{key} = [\n" + "".join(f"    {row},\n" for row in rows) + "]\n")
    return "".join(lines)
