"""Jobs in brackets, however deep they lie: JSON, or the same as it is typed in Python."""

import json
import re
from collections import Counter, defaultdict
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
from ivnslib.files._words import FACTS, count_called, fold, says, speaks_of_time
from ivnslib.files._writing import FORMAT, from_document

Group = list[tuple[str, Any]]  # members of one object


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
    lists = [value for _, value in pairs if isinstance(value, list)]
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
    """The jobs, with the number of machines if a member beside them has it."""
    value, passed = _descend(_entries([("", value)], options), options, *otherwise)
    if options.member:
        options.notes.append(f"Found the jobs under {options.member[:-1]!r}.")
    jobs, skipped, machines = _jobs(value, options), [], None
    for name, item in sorted(passed, key=lambda pair: "machine" not in pair[0].lower()):
        if _count_in(name, item) == "machines" and machines is None:
            options.notes.append(f"Took {name} = {item} as the number of machines.")
            machines = int(item)
        else:
            skipped.append(name)
    if skipped:
        options.notes.append(f"Skipped {', '.join(skipped)[:200]}.")
    return jobs._replace(machines=machines)


def _count_in(name: str, value: Any) -> str | None:
    """Whether a named value is the number of "jobs" or of "machines"."""
    part = "machines" if name in ("k", "workers") else count_called(f"{name}=")
    is_whole = not isinstance(value, list) and re.fullmatch(r"\d{1,9}", str(value))
    return part if is_whole and part != "optimum" else None


def _descend(value: list[Any], options: Options, *otherwise: Answer) -> tuple[list[Any], Group]:
    """The entries of the member that holds the jobs, and the members passed on the way."""
    passed: Group = []
    while nested := _nested(value):
        times = sum(looks_like_time(item) for _, item in value)
        if all(says(key, FACTS) and len(item) < times for key, item in nested):
            break  # the jobs stand beside the facts
        group = _choose(_groups(value), options, *otherwise)
        if len(group) == 1 and group[0][0]:
            options.member += f"{group[0][0]}."
        taken = dict(group)
        passed += [(key, item) for key, item in value if key not in taken]
        value = _entries(group, options)
    if not isinstance(value, Pairs):
        return value, passed
    keys = {key.lower() for key, _ in value}
    if keys & {"id", "name"} and keys & {"time", "duration"}:
        return [value], passed  # one record
    # Among names and times, m or n is one more job.
    others = nested + [pair for pair in value if "machine" in pair[0].lower() and _count_in(*pair)]
    return [pair for pair in value if pair not in others], passed + others


def _groups(value: list[Any]) -> list[Group]:
    """The lists and objects in an object. Those that make one table together are one group."""
    members = _nested(value)
    fields = Counter(field for _, item in members[:100] for field in _time_fields(item))
    shared = {field for field, count in fields.items() if count > 1}
    groups: dict[object, Group] = defaultdict(list)
    for key, item in members:
        if not isinstance(item, Pairs):
            likeness: object = item and not isinstance(item[0], list) and range(len(item))
        elif shared.isdisjoint(_fields(item)):
            holds_more = any(isinstance(x, list | tuple) for _, xs in _nested(item) for x in xs[:1])
            likeness = not holds_more and _fields(item)
        else:
            likeness = "records"
        groups[likeness or ("alone", key)].append((key, item))
    return list(groups.values())


def _choose(groups: list[Group], options: Options, *otherwise: Answer) -> Group:
    """The group that the caller's column starts with, or else the one that is most like jobs."""
    for (key, item), *more in groups:
        if key and not more and f"{options.column}.".lower().startswith(f"{key.lower()}."):
            options.column = str(options.column)[len(key) + 1 :] or None
            return [(key, item)]
    if len(groups) == 1:
        return groups[0]
    ranks = [_rank(group, options) for group in groups]
    _, has_times, *_ = best = max(ranks)
    found = [group for group, rank in zip(groups, ranks, strict=True) if rank == best]
    if len(found) > 1 and has_times:
        choose = Answer("column", "to {all}", [options.member + key for (key, _), *_ in found[:20]])
        raise Question("several members could hold the jobs", choose, *otherwise, hint=NOTEBOOK_11)
    return found[0]


def _rank(group: Group, options: Options) -> tuple[bool, ...]:
    """How much a group is like jobs: not facts about the file, but times, called so, and many."""
    value = _entries(group, options)
    if inner := _groups(value):
        return max(_rank(members, options) for members in inner)
    is_timed = len(value) > 1 and any(map(_time_fields, value[:100]))
    is_facts = len(group) == 1 and says(group[0][0], FACTS) and not is_timed
    has_times = 2 * sum(map(_has_time, value[:100])) >= len(value[:100]) > 0
    return not is_facts, has_times, is_timed, len(value) > 1


def _entries(group: Group, options: Options) -> list[Any]:
    """What the one member holds, or the records of several: they are records, or columns."""
    titles, columns = [key for key, _ in group], [item for _, item in group]
    first = columns[0]
    is_record = titles[0] and len(first) < 4 and "duration" in _fields(first) and not _nested(first)
    if len(group) == 1 and not is_record:
        is_wrapper = len(first) == 1 and _nested(first[0]) and not _time_fields(first[0])
        return first[0] if is_wrapper else first
    if fields := _fields(first):
        is_long = "0" in fields or len(fields) >= len(group)  # pandas numbers its rows from 0
        are_columns = options.column in titles or (is_long and options.column not in fields)
        if _time_fields(first) or _nested(first) or not are_columns:
            return [Pairs([("job name", name), *record]) for name, record in group]
        names = [name for name, _ in first]
        columns = [list(map(dict(column).get, names)) for column in columns]
        if "0" not in fields:
            titles, columns = ["job name", *titles], [names, *columns]
    return [Pairs(zip(titles, row, strict=True)) for row in zip(*columns, strict=True)]


def _nested(value: Any) -> Group:
    """The members of an object that are lists or objects themselves."""
    return [pair for pair in value if isinstance(pair[1], list)] if isinstance(value, Pairs) else []


def _fields(value: Any) -> frozenset[str]:
    """The keys of an object that have plain values."""
    pairs = value if isinstance(value, Pairs) else []
    return frozenset(key for key, item in pairs if not isinstance(item, list))


def _time_fields(value: Any) -> list[str]:
    """Those that speak of time, unless they are names such as tests/test_time.py."""
    keys = _fields(Pairs(value[:50])) if isinstance(value, Pairs) else ()
    return sorted(key for key in keys if speaks_of_time(key) and not re.search(r"::|/.*\.", key))


def _has_time(entry: Any) -> bool:
    if isinstance(entry, tuple):
        return _has_time(entry[1])
    return any(map(_has_time, entry[:100])) if isinstance(entry, list) else looks_like_time(entry)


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
    if not any(map(_time_fields, value[:100])):
        for item in value:  # the time may lie one deeper, as "call.duration"
            for key, inner in _nested(item):
                item += [(f"{key}.{field}", dict(inner)[field]) for field in _time_fields(inner)]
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
