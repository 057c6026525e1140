"""Jobs in JSON: a list, names with times, records, or a saved schedule."""

import json
from typing import Any

from ivnslib.files._cells import Options, parse_times
from ivnslib.files._table import Jobs, check_count, read_table
from ivnslib.files._writing import FORMAT, from_document


class _Pairs(list[tuple[str, Any]]):
    """A JSON object that keeps repeated keys."""


def read_json(text: str, options: Options) -> Jobs:
    try:
        value = json.loads(text, object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or not text.lstrip().startswith("{"):
            raise
        value = [json.loads(x, object_pairs_hook=_Pairs) for x in text.split("\n") if x.strip()]
    machines = None
    if isinstance(value, _Pairs):
        if ("format", FORMAT) in value:
            saved = from_document(json.loads(text)).instance
            options.notes.append("Read the jobs of a saved schedule.")
            return Jobs(
                saved.times, None if saved.names is None else list(saved.names), saved.machines
            )
        fields = {key.strip().lower(): item for key, item in value}
        lists = [key for key, item in fields.items() if isinstance(item, list)]
        known = [key for key in lists if key in ("times", "jobs", "durations", "tasks")]
        if len(known) == 1 or len(lists) == 1 == len(fields):
            key = (known or lists)[0]
            if skipped := sorted(set(fields) - {key, "machines"}):
                options.notes.append(f"Read {key!r}, and skipped {', '.join(skipped)}.")
            value, machines = fields[key], fields.get("machines")
    if not isinstance(value, list) or not value:
        raise ValueError("there are no jobs: the JSON must be a list or an object, and not empty")
    return _json_jobs(value, options)._replace(machines=machines)


def _json_jobs(value: list[Any], options: Options) -> Jobs:
    check_count(len(value))
    options.total = options.total or "keep"  # programs write JSON, and add no total rows
    if all(isinstance(item, _Pairs) for item in value):
        records = [{key.strip().lower(): cell for key, cell in item} for item in value]
        for place, (record, item) in enumerate(zip(records, value, strict=True)):
            if len(record) < len(item) or all(cell in (None, "") for cell in record.values()):
                raise ValueError(f"record {place + 1} is empty or has a key twice")
        titles = {key.strip().lower(): key for item in reversed(value) for key, _ in item}
        rows = [["" if r.get(key) is None else r[key] for key in titles] for r in records]
        options.header = -1
        return read_table(
            [(-1, list(titles.values())), *enumerate(rows, 1)], options, unit="record"
        )
    names = None
    if all(
        isinstance(item, tuple | list) and len(item) == 2 and isinstance(item[0], str)
        for item in value
    ):
        names, value = [name for name, _ in value], [time for _, time in value]
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in value]
    options.notes.insert(0, "Read the times from JSON.")

    def where(place: int) -> str:
        return f"job {names[place]!r}" if names else f"entry {place + 1}"

    return Jobs(parse_times(cells, where, options)[0], names)
