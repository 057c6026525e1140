"""Jobs in brackets: JSON, or lists and dicts as they are typed in Python."""

import json
import re
from dataclasses import replace
from typing import Any

from ivnslib.files._columns import jobs_of
from ivnslib.files._jobs import NOTEBOOK_11, Jobs, Options, check_count
from ivnslib.files._lists import without_comments
from ivnslib.files._table import Row, Table
from ivnslib.files._times import is_number, parse_times
from ivnslib.files._totals import settle_totals
from ivnslib.files._words import count_called, fold, speaks_of_time
from ivnslib.files._writing import FORMAT, from_document

_BRACKETS = r"[\[({](?:[^][(){}]++|[\[({][^][(){}]*+[])}])*+[])}]"  # two deep at most
_STATEMENT = re.compile(
    r"(?:(?P<name>[^\W\d][\w .:<>\[\]-]{0,60}?) *(?P<sign>[=:]|<-| )\s*)?(?:"
    rf"(?:[\w.]+\((?=\[)|\w+(?=\())?(?P<brackets>{_BRACKETS})\)?"  # also in np.array( or c
    r"|(?P<run>\d[\d.]*+(?:[,; \t]+\d[\d.]*+){2,}|\w+(?:, \w+){2,}(?=\n|$))"
    r"|(?P<single>\d(?:[.,:]?\d)*+(?: ?[^\W\d]++(?: ?\d+ ?[a-z]++)*(?= *(?:[,;\n]|$)))?)"
    r")[\s,;.]*"
)
_TOKEN = re.compile(
    r"""'[^']*'|"[^"]*"|[][(){},;:]|[^][(){},;:\s](?:[^][(){},;:]|(?<=\d):\d\d:?)*"""
)
_SET_LAYOUT = "set --layout to the order of the numbers, such as skip,times,machines"
_AS_JSON = {"(": "[", "{": "[", ")": "]", "}": "]", ";": ","}


class _Pairs(list[tuple[str, Any]]):
    """A JSON object that keeps repeated keys."""


def read_json(text: str, options: Options) -> Jobs:
    try:
        value = json.loads(text, object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or not text.lstrip().startswith("{"):
            raise
        value = [json.loads(x, object_pairs_hook=_Pairs) for x in text.split("\n") if x.strip()]
    if not isinstance(value, _Pairs):
        return _jobs(value, options)
    if ("format", FORMAT) in value:
        saved = from_document(json.loads(text)).instance
        options.notes.append("Read the jobs of a saved schedule.")
        return Jobs(saved.times, saved.names, saved.machines)
    return _object(value, options)


def read_typed(text: str, options: Options) -> Jobs | None:
    """The jobs of a text such as `work = [10, 6, 8], k = 2` or `A=7, B=5`, or else None."""
    if not (pairs := _statements(text)):
        return None
    if len(pairs) > 1 and not any(name for name, _ in pairs):  # (A, 7), (B, 5)
        return _jobs([value for _, value in pairs], options)
    # Among named jobs, M is one more, and so is m beside j or l.
    has_list, counts = any(isinstance(value, list) for _, value in pairs), {}
    letters = set("MNkmn" if {"j", "l"} & dict(pairs).keys() else "MN")
    for name, value in [pair for pair in pairs if has_list or pair[0] not in letters]:
        part = "machines" if name in ("k", "workers") else count_called(f"{name}=")
        if part in ("jobs", "machines") and re.fullmatch(r"\d{1,9}", str(value)):
            options.notes.append(f"Took {name} = {value} as the number of {part}.")
            counts[part] = int(value)
            pairs.remove((name, value))
    if has_list and sum(not isinstance(value, list) for _, value in pairs) > 1:
        return None  # the list is a remark among named jobs
    jobs = _object(pairs, options)
    if counts.get("jobs", len(jobs.times)) != len(jobs.times):
        raise ValueError(f"it has {len(jobs.times)} times, not {counts['jobs']}; {_SET_LAYOUT}")
    return jobs._replace(machines=counts.get("machines"))


def _statements(text: str) -> _Pairs | None:
    """Names and their values, if there is nothing else, and a list or several on a line."""
    if text.count("\n", 0, 30_000) > 200 and not re.search(r"(?m)(^|=) *[\[({]", text[:2000]):
        return None
    text = re.sub(r"(?m)^(import |from |print\().*", "", without_comments(text)).strip()
    pairs, position, is_one_line, has_list = _Pairs(), 0, "\n" not in text, False
    while position < len(text):
        found = _STATEMENT.match(text, position)
        if not found or not (found["name"] or found["brackets"]):
            return None
        if found["sign"] == " " and (has_list or not is_one_line):  # "7, 5, 4 and 3"
            return None
        value = found["single"] or found["run"]
        if found["brackets"] or (found["run"] and (is_one_line or not is_number(value))):
            try:
                value, has_list = _literal(found["brackets"] or f"[{value}]"), True
            except ValueError:
                return None
        pairs.append(((found["name"] or "").rpartition(": ")[2], value))
        position = found.end()
    names = [name for name, _ in pairs if name]
    if len(set(names)) < len(names):  # a name that comes again is a field of a record
        return None
    return pairs if has_list or len(pairs) > len(re.findall(r"\S.*", text)) else None


def _literal(text: str) -> Any:
    """What stands in brackets, by way of JSON, so that a set or a dict keeps its repeats."""
    is_dict, tokens = text[0] == "{" and ":" in text, []
    is_spaced = "," not in text and ";" not in text  # as NumPy prints
    for token in _TOKEN.findall(" , ".join(text.split()) if is_spaced and not is_dict else text):
        if token in "([{,;:}])":
            tokens.append(token if token in "{}" and ":" in text else _AS_JSON.get(token, token))
        else:
            word = token.strip().strip("'\"")
            tokens.append(word if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", word) else json.dumps(word))
    return json.loads(re.sub(r"(?<=\[),|,(?=[]}])", "", "".join(tokens)), object_pairs_hook=_Pairs)


def _object(value: _Pairs, options: Options) -> Jobs:
    machines = next((item for key, item in value if fold(key) == "machines"), None)
    nested = [(key, item) for key, item in value if isinstance(item, list)]
    if not nested:
        if machines is not None:
            raise ValueError('"machines" stands among the jobs; put them under "times"')
        keys = {fold(key) for key, _ in value}
        one_record = keys & {"id", "name"} and keys & {"time", "duration"}
        return _jobs([value] if one_record else value, options)
    if skipped := [k for k, item in value if not isinstance(item, list) and fold(k) != "machines"]:
        if all(isinstance(item, _Pairs) for _, item in nested) and len(nested) > 1:
            raise ValueError(f"{skipped[0]!r} is not an object, as the other entries are")
        options.notes.append(f"Skipped {', '.join(skipped)[:200]}.")
    return _jobs(_unwrap(nested), options)._replace(machines=machines)


def _unwrap(nested: list[tuple[str, Any]]) -> Any:
    """The list of jobs inside an object: its one list, its columns, or its records by name."""
    holders = [key for key, _ in nested if fold(key) in ("jobs", "tasks") or speaks_of_time(key)]
    objects = all(isinstance(item, _Pairs) for _, item in nested)
    timed = objects and all(any(speaks_of_time(key) for key, _ in item[:20]) for _, item in nested)
    if timed and (len(nested) > 1 or not holders):
        return [_Pairs([("job name", name), *record]) for name, record in nested]
    if len(nested) == 1:
        return nested[0][1]
    columns = [[cell for _, cell in item] if objects else item for _, item in nested]
    flat = not any(isinstance(cell, list | tuple) for column in columns for cell in column[:1])
    if flat and len(set(map(len, columns))) == 1:
        titles = [key for key, _ in nested]
        return [_Pairs(zip(titles, row, strict=True)) for row in zip(*columns, strict=True)]
    keys = ", ".join(key for key, _ in nested[:9])
    raise ValueError(f"it is not clear which has the jobs: {keys}; {_SET_LAYOUT}{NOTEBOOK_11}")


def _jobs(value: Any, options: Options) -> Jobs:
    if not isinstance(value, list) or not value:
        raise ValueError("there are no jobs: the JSON must be a list or an object, and not empty")
    check_count(len(value))
    if all(isinstance(item, _Pairs) for item in value):
        return _records(value, options)
    names = None
    if all(isinstance(item, tuple | list) and len(item) == 2 for item in value):
        keys = [key for key, _ in value]
        kinds = set(map(type, keys))
        if kinds == {str} or (kinds == {int} and keys == sorted(set(keys))):  # names, or IDs
            names, value = list(map(str, keys)), [time for _, time in value]
    if all(isinstance(item, list) for item in value):
        return _from_rows(None, value, options)
    options.refuse_columns("there are no records in these brackets")
    options.notes.insert(0, f"Read the {'names and ' * bool(names)}times in brackets.")

    def where(place: int) -> str:
        return f"job {names[place]!r}" if names else f"entry {place + 1}"

    cells = [cell.strip() if isinstance(cell, str) else cell for cell in value]
    jobs = Jobs(parse_times(cells, where, options)[0], names)
    return settle_totals(jobs, options, in_rows=False)


def _records(value: list[_Pairs], options: Options) -> Jobs:
    titles, rows = {fold(key): key for item in value for key, _ in item}, []
    for number, item in enumerate(value, 1):
        record = {fold(key): cell for key, cell in item}
        if len(record) < len(item) or all(cell in (None, "") for cell in record.values()):
            raise ValueError(f"record {number} is empty or has a key twice")
        rows.append([record.get(key) for key in titles])
    return _from_rows(Row(0, list(titles.values())), rows, options)


def _from_rows(header: Row | None, rows: list[list[Any]], options: Options) -> Jobs:
    body = []
    for number, row in enumerate(rows, 1):
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        body.append(Row(number, ["" if cell is None else cell for cell in cells], "record"))
    # Programs write JSON, so a record that is merely called Total is a job.
    jobs = jobs_of(Table(header, body, ""), replace(options, total=options.total or "keep"))
    return settle_totals(jobs, options, in_rows=False)
