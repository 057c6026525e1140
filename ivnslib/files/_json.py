"""Jobs in brackets, however deep they lie: JSON, or the same as it is typed in Python."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ivnslib._units.inputs import are_named
from ivnslib.files._columns import jobs_of
from ivnslib.files._jobs import Jobs, Options, check_count
from ivnslib.files._questions import IN_ORDER, NOTEBOOK_11, Answer, Question
from ivnslib.files._table import Row, Table
from ivnslib.files._times import looks_like_time, parse_times
from ivnslib.files._totals import settle_totals
from ivnslib.files._typed import Pairs, statements
from ivnslib.files._words import FACTS, count_called, fold, names_the_time, says, speaks_of_time
from ivnslib.files._writing import FORMAT, from_document

Members = list[tuple[str, Any]]
_TIME, _JOBS = {"time", "duration"}, {"jobs", "tasks", "tests"}
_OF_MACHINES = {"speed", "speeds", "machine", "machines"}  # then the machines may differ
_SAMPLE = 100  # entries that decide what a list or an object holds


def read_json(text: str, options: Options) -> Jobs:
    try:
        value = json.loads(text, object_pairs_hook=Pairs)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or not text.lstrip().startswith("{"):
            raise
        value = [json.loads(x, object_pairs_hook=Pairs) for x in text.split("\n") if x.strip()]
    if isinstance(value, Pairs) and ("format", FORMAT) in value:
        saved = from_document(json.loads(text)).instance
        options.notes.append("Read the jobs of a saved schedule.")
        return Jobs(saved.times, saved.names, saved.machines)
    return _read_value(value if isinstance(value, list) else [], options)


def read_typed(text: str, options: Options) -> Jobs | None:
    """The jobs of a text such as `work = [10, 6, 8], k = 2` or `A=7, B=5`, or else None."""
    if FORMAT in text[:100] or not (pairs := statements(text)):  # a saved schedule is never typed
        return None
    if len(pairs) > 1 and not any(name for name, _ in pairs):  # (A, 7), (B, 5)
        return _read_value([value for _, value in pairs], options)
    lists = [value for _, value in _nested(pairs)]
    # Among named jobs, M is one more, and so is m beside j or l.
    letters = set() if lists else set("MNkmn" if {"j", "l"} & dict(pairs).keys() else "MN")
    counts = [pair for pair in pairs if _count_in(*pair) and pair[0] not in letters]
    others = Pairs(pair for pair in pairs if pair not in counts)
    if lists and len(others) - len(lists) > 1 and not any(map(_nested, lists)):
        return None  # the list is a remark among named jobs
    jobs = _read_value(pairs if lists else Pairs([("", others), *counts]), options, IN_ORDER)
    for name, count in counts:
        if _count_in(name, count) == "jobs" and int(count) != len(jobs.times):
            raise Question(f"it has {len(jobs.times)} times, not {count}", IN_ORDER)
    return jobs


def _read_value(value: list[Any], options: Options, *otherwise: Answer) -> Jobs:
    """The jobs in a list or an object, with the number of machines if it stands beside them."""
    entries, passed = _descend(value, options, *otherwise)
    if options.member:
        options.notes.append(f"Found the jobs under {options.member[:-1]!r}.")
    jobs, skipped = _jobs(entries, options), []
    for name, item in sorted(passed, key=lambda pair: "machine" not in pair[0].lower()):
        if _count_in(name, item) == "machines" and jobs.machines is None:
            options.notes.append(f"Took {name} = {item} as the number of machines.")
            jobs = jobs._replace(machines=int(item))
        else:
            skipped.append(name)
    if skipped:
        options.notes.append(f"Skipped {', '.join(skipped)[:200]}.")
    return jobs


def _count_in(name: str, value: Any) -> str | None:
    """Whether a named value is the number of "jobs" or of "machines"."""
    part = "machines" if name in ("k", "workers") else count_called(f"{name}=")
    is_whole = not isinstance(value, list) and re.fullmatch(r"\d{1,9}", str(value))
    return part if is_whole and part != "optimum" else None


def _nested(value: Any) -> Members:
    """The members of an object that are lists or objects themselves."""
    return [pair for pair in value if isinstance(pair[1], list)] if isinstance(value, Pairs) else []


def _descend(value: list[Any], options: Options, *otherwise: Answer) -> tuple[list[Any], Members]:
    """An entry for each job, and the members that were passed on the way down to them."""
    is_wrapped = len(value) == 1 and any(map(_holds_jobs, _nested(value[0])))
    if is_wrapped and not _time_fields(_fields(value[0])):  # an object in a list of its own
        value = value[0]
    if not isinstance(value, Pairs):
        return value, []
    members = _nested(value)
    kinds = {type(item) for _, item in _candidates(members[:_SAMPLE])}  # lists, or objects
    if records := _as_table([pair for pair in members if type(pair[1]) in kinds], options):
        return records, [pair for pair in value if type(pair[1]) not in kinds]
    times = sum(looks_like_time(item) for _, item in value[:_SAMPLE])
    if not all(says(key, FACTS) and len(item) < times for key, item in members):
        key, item = _choose(members, options, *otherwise)
        options.member += key and f"{key}."
        entries, passed = _descend(item, options, *otherwise)
        return entries, [pair for pair in value if pair[1] is not item] + passed
    keys = {key.lower() for key, _ in value[:_SAMPLE]}
    if keys & {"id", "name"} and keys & _TIME:
        return [value], []  # one record
    # Among names and times, m or n is one more job.
    passed = members + [pair for pair in value if "machine" in pair[0].lower() and _count_in(*pair)]
    return [pair for pair in value if pair not in passed], passed


def _choose(members: Members, options: Options, *otherwise: Answer) -> tuple[str, Any]:
    """The member that the caller's column starts with, or else the only one that could be meant."""
    for key, item in members:
        if options.column and f"{options.column}.".lower().startswith(f"{key.lower()}."):
            options.column = str(options.column)[len(key) + 1 :] or None
            return key, item
    found = _candidates(members)
    named = [pair for pair in found if fold(pair[0]) in _JOBS or speaks_of_time(pair[0])]
    if len(named) == 1 and not any(says(key, _OF_MACHINES) for key, _ in found):
        return named[0]
    if len(found) > 1:
        choose = Answer("column", "to {all}", [options.member + key for key, _ in found[:20]])
        raise Question("several members could hold the jobs", choose, *otherwise, hint=NOTEBOOK_11)
    return found[0]


def _candidates(members: Members) -> Members:
    """Facts such as `meta` aside, the members with several times, or else with one, or else all."""
    found = [pair for pair in members if not (says(pair[0], FACTS) and _fields(pair[1]))] or members
    return list(filter(_holds_jobs, found)) or list(filter(_count_times, found)) or found


def _holds_jobs(member: tuple[str, Any]) -> bool:
    return _count_times(member) > 1


def _count_times(value: Any) -> int:
    """The times in a member or a value, at any depth, among the first entries."""
    value = value[1] if isinstance(value, tuple) else value
    is_nested = isinstance(value, list)
    return sum(map(_count_times, value[:_SAMPLE])) if is_nested else looks_like_time(value)


def _as_table(members: Members, options: Options) -> list[Pairs]:
    """The records that the members make together, if each is one job, or each is one column."""
    if _are_jobs(members, options):
        return [Pairs([("job name", key), *item]) for key, item in members]
    titles, columns = [key for key, _ in members], [item for _, item in members]
    shapes = {(type(column), len(column), frozenset(_fields(column))) for column in columns}
    if len(members) < 2 or len(shapes) > 1 or any(map(_nested, columns)):
        return []
    if isinstance(columns[0], Pairs):
        names = [name for name, _ in columns[0]]
        columns = [list(map(dict(column).get, names)) for column in columns]
        if "0" not in names:  # pandas numbers its rows from 0
            titles, columns = ["job name", *titles], [names, *columns]
    elif any(isinstance(cell, list) for column in columns for cell in column[:1]):
        return []
    return [Pairs(zip(titles, row, strict=True)) for row in zip(*columns, strict=True)]


def _are_jobs(members: Members, options: Options) -> bool:
    """Whether most members share a field, which is the time, or else one of just a few."""
    sample = dict(members[:_SAMPLE])
    fields = Counter(field for item in sample.values() for field in _fields(item))
    shared = {field for field, count in fields.items() if 2 * count > len(sample)}
    if not shared or options.column in sample or not all(isinstance(x, Pairs) for _, x in members):
        return False
    if len(members) == 1:  # {"a": {"duration": 5}}
        key, item = members[0]
        is_plural = fold(key) in ("", "jobs", "tasks") or speaks_of_time(key)
        return not is_plural and len(item) == len(fields) < 4 and bool(shared & _TIME)
    if options.column in shared or _time_fields(shared):
        return True
    are_columns = any(map(names_the_time, sample)) or "0" in fields or len(fields) >= len(members)
    deeper = [member for item in sample.values() for member in _nested(item)]
    return not are_columns and not any(map(_holds_jobs, deeper))


def _fields(value: Any) -> list[str]:
    """The first keys of an object that have plain values."""
    pairs = value[:_SAMPLE] if isinstance(value, Pairs) else []
    return [key for key, item in pairs if not isinstance(item, list)]


def _time_fields(keys: Iterable[str]) -> list[str]:
    """Those that speak of time, unless they are names such as tests/test_time.py."""
    return [key for key in keys if speaks_of_time(key) and not re.search(r"::|/.*\.", key)]


def _jobs(value: list[Any], options: Options) -> Jobs:
    if not value:
        raise ValueError("there are no jobs: the JSON must be a list or an object, and not empty")
    check_count(len(value))
    if all(isinstance(item, Pairs) for item in value):
        return _records(value, options)
    names = None
    if are_named(value):
        names, value = [str(name) for name, _ in value], [time for _, time in value]
    if all(isinstance(item, list) for item in value):
        return _from_rows(None, value, options)
    options.refuse_columns("there are no records in these brackets")
    options.notes.insert(0, f"Read the {'names and ' * bool(names)}times in brackets.")

    def where(place: int) -> str:
        return f"job {names[place]!r}" if names else f"entry {place + 1}"

    cells = [cell.strip() if isinstance(cell, str) else cell for cell in value]
    jobs = Jobs(parse_times(cells, where, options)[0], names)
    return settle_totals(jobs, options, in_rows=False)


def _records(value: list[Pairs], options: Options) -> Jobs:
    if not any(_time_fields(_fields(item)) for item in value[:_SAMPLE]):
        for item in value:  # the time may lie one deeper, as "call.duration"
            for key, inner in _nested(item):
                item += [(f"{key}.{x}", dict(inner)[x]) for x in _time_fields(_fields(inner))]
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
