"""Parses TOML and JSON as people save them. A file that is valid as it stands is never altered."""

import json
import re
import tomllib
from typing import Any

from tradelift.models.errors import InputError
from tradelift.models.specs.instance import Instance
from tradelift.solver.formats.text import LOOKALIKES, Text, title_note

WORDS = ("copies", "placement", "task")
"""Keys whose values are words of the format, in any letter case."""
STRING_OR_COMMENT = re.compile(
    r'''("""(?s:.*?)"""|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')|(?:#|//|%|^[ \t]*;).*|/\*(?s:.*?)\*/''', re.M
)


def parse_document(text: Text, as_json: bool) -> dict[str, Any]:
    """The file's keys, in lower case."""
    try:
        try:
            data = _parse(text.content, as_json)
        except (tomllib.TOMLDecodeError, json.JSONDecodeError):
            data = _parse(_tidied(text, as_json), as_json)
        if not isinstance(data, dict):
            raise InputError("line 1: expected an object with keys")
        return dict(_in_lower_case(data))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the brackets are nested too deeply") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid {'JSON' if as_json else 'TOML'}: {error}") from None


def _parse(content: str, as_json: bool) -> object:
    if as_json:
        return json.loads(content, object_pairs_hook=_without_repeats, parse_float=_number)
    return tomllib.loads(content, parse_float=_number)


def _number(word: str) -> float:
    """MATLAB and NumPy write whole numbers as 2.0."""
    return int(float(word)) if float(word).is_integer() and not word.endswith(".000") else float(word)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    keys: dict[str, object] = {}
    for key, value in pairs:
        if key in keys:
            raise InputError(f"the key {key!r} comes twice")
        keys[key] = value
    return keys


def _in_lower_case(value: Any) -> Any:
    if isinstance(value, dict):
        pairs = [(re.sub(r"[ -]", "_", key.strip().lower()), item) for key, item in value.items()]
        pairs = [(key, item.strip().lower() if key in WORDS and isinstance(item, str) else item) for key, item in pairs]
        # The terms of the bounds are named by capitals, as in the paper.
        return _without_repeats([(key, item if key == "terms" else _in_lower_case(item)) for key, item in pairs])
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [_in_lower_case(item) for item in value]
    return value


def _tidied(text: Text, as_json: bool) -> str:
    """Drop a title and foreign comments, and mend signs and separators. Lines keep their numbers."""
    content = text.content if '"' in text.content else re.sub("[\u201c\u201d\u201e]", '"', text.content)
    strings: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match[1] is None:
            return "\n" * match[0].count("\n")
        strings.append(match[1])
        return "\0"

    title = re.match(r"(\s*)([^\W\d][^\n{\[]*)\n", content)
    if (
        title
        and not re.match(r'[\w ."-]*=', title[2])
        and re.split(r"\W", title[2].lower())[0] not in Instance.model_fields
    ):
        text.notes.append(title_note(title[1].count("\n") + 1, title[2]))
        content = title[1] + content[title.end(2) :]
    content = STRING_OR_COMMENT.sub(set_aside, content).translate(LOOKALIKES)
    content = content.replace("(", "[").replace(")", "]")
    if not re.search(r"\d\s*,\s*-?\d", content):
        content = re.sub(r"(?<=[\d\0]);(?=\s*[-\d\0])", ",", content)
    content = re.sub(r"(?<=\])[ \t]*;(?=\s*\[[\s\d\[\0])", ",", content)
    content = re.sub(r"(?m);[ \t]*$(?!\s*-?\d)", "", content)
    if as_json:
        content = re.sub(r",(?=\s*[\]}])", "", content)
    restored = iter(strings)
    return re.sub("\0", lambda _: next(restored), content)
