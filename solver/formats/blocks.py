"""Block lists as people paste them: `(3,0,5,6), (7,5,0,2)`, or one block a line. A block is never sorted."""

import re

from tradelift.solver.formats.text import Line, Text

BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
DEVELOPMENT = re.compile(r"(?i)\(?\s*(?:\+\s*(\d+))?[\s\\{]*(?:rm\s+)?mod(?:ulo)?[\s\\}]*(\d+)\s*\)?")
LABEL = re.compile(r"\b[A-Za-z]\w*(?:\{\d+\})?\s*:?=|\\\\|\\(?=[{}])|[&$]|\band\b")


def read_blocks(text: Text) -> dict[str, object]:
    """The keys of a design. With `(+2 mod 14)` or `mod 14` in the file, the blocks are base blocks."""
    developments = {
        (int(step or 1), int(modulus)) for line in text.lines() for step, modulus in DEVELOPMENT.findall(line.text)
    }
    lines = [
        Line(line.number, LABEL.sub(" ", DEVELOPMENT.sub(" ", line.text)).replace("\\infty", "inf"))
        for line in text.data_lines()
    ]
    if len(developments) > 1:
        raise lines[0].error("the blocks are developed in more than one way")
    joined = "\n".join(line.text for line in lines)
    if BRACKETED.search(joined):
        rest = BRACKETED.sub(lambda match: "\n" * match[0].count("\n"), joined)
        for line, left in zip(lines, rest.split("\n"), strict=True):
            if re.search(r"\w", left):
                raise line.error(f"{left.strip(' ,;')[:30]!r} is outside any block")
        found, place, index = [], 0, 0
        for match in BRACKETED.finditer(joined):
            index, place = index + joined.count("\n", place, match.start()), match.start()
            found.append(Line(lines[index].number, match[1]))
        lines = found
    blocks = [[word if word.lower() in ("inf", "∞") else line.whole(word) for word in line.fields()] for line in lines]
    blocks = [block for block in blocks if block]
    if not developments:
        return {"blocks": blocks}
    step, modulus = developments.pop()
    return {"base_blocks": blocks, "modulus": modulus, "step": step}
