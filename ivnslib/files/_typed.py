"""From lists and dicts as people type them, in Python or the like, to the values of JSON."""

import re
from typing import Any

from ivnslib.files._lists import without_comments
from ivnslib.files._times import is_number

_QUOTED = r"""'(?:[^'\\\n]|\\.)*+'(?!\w)|"(?:[^"\\\n]|\\.)*+\""""
_OPEN = r"(?:(?![\w.]*ran[gd])[^\W\d][\w.]*+(?=\())?[\[({]"  # also dict( or Job(
_STATEMENT = re.compile(
    r"(?:(?P<name>[^\W\d][\w .:<>\[\]-]{0,60}?) *(?P<sign>[=:]|<-| )\s*)?"
    rf"(?:(?:[\w.]+\((?=\[))?(?P<open>{_OPEN})"  # also in np.array(
    r"|(?P<run>\d[\d.]*+(?:[,; \t]+\d[\d.]*+){2,}|\w+(?:, \w+){2,}(?=\n|$))"
    rf"|(?P<single>{_QUOTED}"
    r"|\d(?:[.,:]?\d)*+(?: ?[^\W\d]++(?: ?\d+ ?[a-z]++)*\d*(?= *(?:[,;\n]|$)))?))"
)
#: Imports, output, a type such as dict[str, int], and a comment that has no space after its #.
_NOT_DATA = re.compile(
    r"(?m)\n(import |from |print\().*|: \w+\[[\w\[\], ]+(?= =)| (?<=, ) *#[^'\"\n]*$"
)
_BETWEEN = re.compile(r"\)?[\s,;.]*")
_WORD = rf"(?>{_QUOTED}|[^][(){{}},;:=\s](?:[^][(){{}},;:=]++|(?<=\d):\d\d:?)*+)"
#: What comes next in a bracket: its end, or else a word or another bracket, perhaps after a key.
_ENTRY = re.compile(
    rf"\s*+(?:(?P<end>[])}}])|(?:(?P<key>{_WORD})\s*+[:=]\s*+)??"
    rf"(?:(?P<word>{_WORD})(?!\s*+[:=]|\()|{_OPEN}(?!\s*[,;])))\s*+[,;]?"
)
_NUMBER = re.compile(r"(?:0|[1-9]\d*+)(?:\.\d++)?\s*")
_CONSTANTS = {"True": True, "False": False, "None": None, "null": None}


class Pairs(list[tuple[str, Any]]):
    """An object or a dict that keeps repeated keys."""


def statements(text: str) -> Pairs | None:
    """Names and their values, if there is nothing else, and a list or several on a line."""
    if text.count("\n", 0, 30_000) > 200 and not re.search(r"(?m)(^|=) *[\[({]", text[:2000]):
        return None
    text = _NOT_DATA.sub("", "\n" + without_comments(text)).strip()
    pairs, position, is_one_line, has_list = Pairs(), 0, "\n" not in text, False
    while position < len(text):
        found = _STATEMENT.match(text, position)
        if not found or not (found["name"] or found["open"]):
            return None
        if found["sign"] == " " and (has_list or not is_one_line):  # "7, 5, 4 and 3"
            return None
        value, position = found["single"] or found["run"], found.end()
        try:
            if value is None:
                value, position = _bracket(text, position)
            elif found["run"] and (is_one_line or not is_number(value)):
                value, _ = _bracket(f"{value}]", 0)
        except (ValueError, RecursionError):
            return None
        has_list = has_list or isinstance(value, list)
        pairs.append(((found["name"] or "").rpartition(": ")[2], value))
        position += len(_BETWEEN.findall(text, position, position + 1000)[0])
    names = [name for name, _ in pairs if name]
    if len(set(names)) < len(names):  # a name that comes again is a field of a record
        return None
    return pairs if has_list or len(pairs) > len(re.findall(r"\S.*", text)) else None


def _bracket(text: str, position: int) -> tuple[list[Any], int]:
    """The list or the dict in a bracket that has just opened, and where the bracket ends."""
    keys, values, word = [], [], None
    while (found := _ENTRY.match(text, position)) and not found["end"]:
        _, key, word = found.groups()
        value, position = (_value(word), found.end()) if word else _bracket(text, found.end())
        values.append(value)
        if key:
            keys.append(_unquoted(key))
    if not found:
        raise ValueError("the bracket does not close")
    if keys:
        return Pairs(zip(keys, values, strict=True)), found.end()
    if len(values) == 1 and word and word[0] not in "'\"":  # NumPy prints no commas
        values = list(map(_value, word.split()))
    return values, found.end()


def _value(word: str) -> Any:
    if _NUMBER.fullmatch(word):
        return float(word) if "." in word else int(word)
    return _CONSTANTS.get(word.strip(), _unquoted(word))


def _unquoted(word: str) -> str:
    if word[0] in "'\"" and word[-1] == word[0]:
        return word[1:-1].replace("\\" + word[0], word[0]).replace("\\\\", "\\")
    return word.strip()
