"""From lists and dicts as people type them, in Python or the like, to the values of JSON."""

import json
import re
from contextlib import suppress
from typing import Any

from ivnslib.files._lists import without_comments
from ivnslib.files._times import is_number

_QUOTED = r"""'(?:[^'\\\n]|\\.)*+'(?!\w)|"(?:[^"\\\n]|\\.)*+\""""
_OPEN = r"(?:(?![\w.]*ran[gd])[^\W\d][\w.]*+(?=\())?[\[({]"  # also dict( or Job(
_STATEMENT = re.compile(
    r"(?:(?P<name>[^\W\d][\w .:<>\[\]-]{0,60}?) *(?P<sign>[=:]|<-| )\s*)?"
    rf"(?:(?:[\w.]+\((?=\[))?(?P<open>(?={_OPEN}))"  # also in np.array(
    r"|(?P<run>\d[\d.]*+(?:[,; \t]+\d[\d.]*+){2,}|\w+(?:, \w+){2,}(?=\n|$))"
    rf"|(?P<single>{_QUOTED}"
    r"|\d(?:[.,:]?\d)*+(?: ?[^\W\d]++(?: ?\d+ ?[a-z]++)*\d*(?= *(?:[,;\n]|$)))?))"
)
#: Imports, output, a type such as dict[str, int], and a comment that has no space after its #.
_NOT_DATA = re.compile(
    r"(?m)^(import |from |print\().*|: \w+\[[\w\[\], ]+(?= =)|(?<=,) +#[^'\"\n]*$"
)
_BETWEEN = re.compile(r"\)?[\s,;.]*")
_TOKEN = re.compile(
    rf"{_QUOTED}|{_OPEN}|[])}},;:=]|[^][(){{}},;:=\s](?:[^][(){{}},;:=]|(?<=\d):\d\d:?)*+"
)
_GAP = re.compile(r"(?<=[^\s\[({,])\s+(?=[^\s\])},])")  # for a comma, as NumPy prints
_JSON_WORD = re.compile(r"(0|[1-9]\d*)(\.\d+)?|true|false|null")
_CONSTANTS = {"True": "true", "False": "false", "None": "null", ";": ",", ",": ","}


class Pairs(list[tuple[str, Any]]):
    """An object or a dict that keeps repeated keys."""


def statements(text: str) -> Pairs | None:
    """Names and their values, if there is nothing else, and a list or several on a line."""
    if text.count("\n", 0, 30_000) > 200 and not re.search(r"(?m)(^|=) *[\[({]", text[:2000]):
        return None
    text = _NOT_DATA.sub("", without_comments(text)).strip()
    pairs, position, is_one_line, has_list = Pairs(), 0, "\n" not in text, False
    while position < len(text):
        found = _STATEMENT.match(text, position)
        if not found or not (found["name"] or found["open"] is not None):
            return None
        if found["sign"] == " " and (has_list or not is_one_line):  # "7, 5, 4 and 3"
            return None
        value, position = found["single"] or found["run"], found.end()
        try:
            if value is None:
                value, position = _literal(text, position)
            elif found["run"] and (is_one_line or not is_number(value)):
                value, _ = _literal(f"[{value}]", 0)
        except (ValueError, RecursionError):
            return None
        has_list = has_list or isinstance(value, list)
        pairs.append(((found["name"] or "").rpartition(": ")[2], value))
        position += len(_BETWEEN.findall(text, position, position + 1000)[0])
    names = [name for name, _ in pairs if name]
    if len(set(names)) < len(names):  # a name that comes again is a field of a record
        return None
    return pairs if has_list or len(pairs) > len(re.findall(r"\S.*", text)) else None


def _literal(text: str, start: int) -> tuple[Any, int]:
    """What stands in the bracket that opens here, by way of JSON, and where the bracket ends."""
    with suppress(ValueError):  # much the fastest, if it is JSON already
        return json.JSONDecoder(object_pairs_hook=Pairs).raw_decode(text, start)
    parts: list[str] = []
    opened = []  # the places in `parts` of the brackets that are still open
    for found in _TOKEN.finditer(text, start):
        token = found[0].strip()
        if token[-1] in "([{":
            opened.append(len(parts))
            parts.append("[")
        elif token in ")]}":
            if parts[-1] == ",":
                parts.pop()
            parts.append("]" if parts[opened.pop()] == "[" else "}")
        elif token in ":=":  # so the bracket is a dict, and what came before is a key
            parts[opened[-1]] = "{"
            parts[-1] = f"{parts[-1]}:" if parts[-1][0] == '"' else f'"{parts[-1]}":'
        else:
            parts.append(_CONSTANTS.get(token) or _as_json(token))
        if not opened:
            break
    if "," not in parts and "{" not in parts and _GAP.search(text, start, found.end()):
        return _literal(_GAP.sub(",", text[start : found.end()]), 0)[0], found.end()
    return json.loads(" ".join(parts), object_pairs_hook=Pairs), found.end()


def _as_json(word: str) -> str:
    if word[0] in "'\"" and word[-1] == word[0]:
        return json.dumps(word[1:-1].replace(f"\\{word[0]}", word[0]).replace("\\\\", "\\"))
    return word if _JSON_WORD.fullmatch(word) else json.dumps(word)
