"""Numbers without names: a list, columns with no header, or an instance file in a stated order."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ivnslib._checks import MAX_JOBS, choice
from ivnslib.files._delimited import ONE_COLUMN, read_delimited
from ivnslib.files._jobs import Jobs, Options, check_count
from ivnslib.files._questions import AS_LIST, AS_TABLE, IN_ORDER, NOTEBOOK_11, Answer, Question
from ivnslib.files._times import amounts, counts_up, narrow, parse_times
from ivnslib.files._totals import settle_totals

RESEARCH = "machines,jobs,times"
#: A number that stands by itself or after a label, and not inside a word.
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?!\w)")
_PARTS = ("jobs", "machines", "times", "optimum", "skip", "rest")
_COMMENT = re.compile(r"(^[ \t]*(#(?!\w)|//|```)|[ \t]#(?=\s)).*", re.MULTILINE)
_C_COMMENT = re.compile(r"^[ \t]*c(?=\s).*", re.MULTILINE)  # as in DIMACS files
_AS_ONE = Answer("decimal", "to {first} to read it as one", [",", "."])
_NOT_NUMBERS = re.compile(r"[^\d\s.,;:'’+\-eE]")


def without_comments(text: str, p_cmax: bool = False) -> str:
    """The text with its comments blanked, so that its rows keep their numbers."""
    if "#" in text or "//" in text or "```" in text:
        text = _COMMENT.sub("", text)
    if "c" not in text:
        return text
    shorter = _C_COMMENT.sub("", text)
    return shorter if p_cmax or (is_bare(shorter) and shorter.strip()) else text  # c may be a job


def is_bare(text: str) -> bool:
    """Whether the text has nothing but numbers."""
    if _NOT_NUMBERS.search(text):
        return False
    return not (("e" in text or "E" in text) and re.search(r"(?<![\d.,])[eE]", text))


def first_lines(text: str) -> list[str]:
    """Enough lines to tell the text's shape."""
    lines = [line.strip() for line in text[:10_000].split("\n") if re.search(r"[^\s,;]", line)]
    return lines[:-1] if len(text) > 10_000 and len(lines) > 1 else lines


def separators(text: str, options: Options) -> str:
    """The marks between numbers. A comma is one, unless it seems to stand inside them."""
    lines = first_lines(text)
    single = all(
        re.fullmatch(r"[\d.]+|\d+(\.\d{3})*,\d+|\d{1,3}(,\d{3})+(\.\d+)?", line) for line in lines
    )
    one_a_line = single and len(lines) > 1 and not options.columns
    beside_others = any(re.search(r"\d,\d+[; \t]+\d|\d[; \t]+\d+,\d", line) for line in lines)
    inside = options.decimal == "," or (options.layout != "list" and (one_a_line or beside_others))
    return ";" if inside else ",;"


def split_numbers(text: str, marks: str) -> list[str]:
    """Cut at spaces and these marks. A no-break space groups digits, and does not cut."""
    for mark in marks:
        text = text.replace(mark, " ")
    if text.isascii():
        return text.split(maxsplit=MAX_JOBS + 200)
    return [cell for cell in re.split(r"[ \t\n\f\v]+", text, maxsplit=MAX_JOBS + 200) if cell]


def _list_cells(text: str, options: Options, count: int | None) -> list[str]:
    """A cell for each time, cut so that there are `count` of them if that can be."""
    if not is_bare(text[:1000]):
        parts = [part.strip() for part in re.split(r"[;\n]|,(?!\d)", text) if part.strip()]
        if len(parts) > 1 and all(map(amounts, parts)):  # 1h 30m, 45 min
            return parts
    cells = split_numbers(text, ",;") if count and options.decimal != "," else []
    return cells if len(cells) == count else split_numbers(text, separators(text, options))


def read_list(text: str, options: Options, count: int | None = None, rest: bool = False) -> Any:
    """The numbers as times. The file may state their `count`, and have a `rest` after them."""
    text = narrow(text)
    if hole := re.search(r"[,;][ \t]*[,;]+[ \t]*\d", text):
        raise ValueError(f"row {text.count(chr(10), 0, hole.start()) + 1}: a time is missing")
    cells = _list_cells(text, options, count)[: count if rest else None]
    check_count(len(cells))
    if not cells:
        raise ValueError("there are no jobs: it is empty")
    return _parse_list(cells, text, options)


def _parse_list(cells: list[str], text: str, options: Options) -> Any:
    """The times in cells that come from `text`, where a bad one is looked up for its row."""
    joined = "".join(cells)
    if joined.isascii() and joined.isdigit() and max(map(len, cells)) < 18:
        return np.array(cells, np.int64)

    def where(place: int) -> str:
        position = 0
        for cell in cells[: place + 1]:
            position = text.find(cell, position) + len(cell)
        return f"row {text.count(chr(10), 0, position) + 1}, job {place + 1}"

    has_commas_between = "," in text and "," not in joined
    return parse_times(cells, where, options, "," * has_commas_between)[0]


def is_wrapped(lines: list[str], rows: list[list[str]]) -> bool:
    """Whether lines are one list, broken after so many numbers or at a right margin."""
    if len({len(row) for row in rows[:-1]}) <= 1 and len(rows[-1]) <= len(rows[0]):
        return len(rows[0]) != 2 or len(rows[-1]) == 2  # or two columns, with a cell missing
    margin = max(20, *map(len, lines))
    ends = zip(lines, rows[1:], strict=False)  # where the next number found no room
    return all(len(line) + len(row[0]) + 3 >= margin for line, row in ends)


def read_columns(text: str, options: Options) -> Jobs | None:
    """The jobs if the numbers stand in columns, None if they are a list, or else a question."""
    lines, marks = first_lines(text), separators(text, options)
    if len(lines) < 2:
        return None
    pairs = all(re.fullmatch(r"\d+,\d+", line) for line in lines)
    numbered = counts_up([re.split(r"[\s;,]", line)[0] for line in lines])
    if pairs and options.decimal != ",":
        if options.decimal is None and not (numbered and len(lines) > 9):
            either = _AS_ONE, Answer("column", "to 1 or 2", [1, 2])
            raise Question(f"row 1: {lines[0]} could be one number or two columns", *either)
        thousands = all(line[-4:-3] == "," for line in lines)
        return None if thousands and not numbered else read_delimited(text, options, ",")
    widths = [len(split_numbers(line, marks)) for line in lines]
    spaced = [line for line, width in zip(lines, widths, strict=True) if width > 1]
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}( \d{3}){1,2}([.,]\d+)?", line) for line in spaced)
    if spaced and grouped and (options.decimal or not numbered):
        if options.decimal or any(re.search(r" 0\d\d|[.,]", line) for line in spaced):
            return read_delimited(text, options, ONE_COLUMN)
        raise Question(f"{spaced[0]!r} could be one number or several", _AS_ONE, AS_LIST)
    if spaced and (numbered or len(set(widths)) == 1):
        return read_delimited(text, options)
    if any(mark in text for mark in marks + " \t"):
        lines = [line for line in map(str.strip, text.split("\n")) if line.strip(" \t,;")]
        if not is_wrapped(lines, [split_numbers(line, marks) or [""] for line in lines]):
            doubt = "the rows differ in length, and neither the first nor the second number counts"
            raise Question(f"{doubt} the times", IN_ORDER, AS_LIST, hint=NOTEBOOK_11)
        if spaced:
            options.notes.append(f"Took the {len(lines):,} lines for one list; see --layout.")
    return None


def check_layout(layout: Any) -> str:
    """`layout` as "table", "list", or an order such as "jobs,machines,times"."""
    words = re.findall(r"[^\s,]+", layout.lower()) if isinstance(layout, str) else []
    if words in (["table"], ["list"], ["research"]):
        return words[0].replace("research", RESEARCH)
    if "times" not in words:
        raise ValueError(
            f"unknown layout {layout!r}; choose from table, list, research, "
            "or give the order of the numbers, such as jobs,machines,times"
        )
    for word in words:
        if words.count(choice("part of a layout", word, _PARTS)) > 1 and word != "skip":
            raise ValueError(f"the layout has {word} twice")
    if "rest" in words and (words[-2:] != ["times", "rest"] or "jobs" not in words):
        raise ValueError("a layout with rest must have jobs, and end in times,rest")
    return ",".join(words)


def read_in_order(text: str, order: str, options: Options) -> Jobs:
    """Take the single numbers off both ends of the text, and read the times between them."""
    stated, text = _take_numbers(text, order.removesuffix(",rest").split(","))
    count = stated.get("jobs")
    jobs = _read_times(text, count, order.endswith("rest"), options)
    if count is None:
        jobs = settle_totals(jobs, options)
    elif count != len(jobs.times):
        doubt = f"as {order} it promises {count:,} jobs, but has {len(jobs.times):,} times"
        raise Question(doubt, IN_ORDER, AS_LIST, AS_TABLE)
    found = ", ".join(f"{part} {number}" for part, number in stated.items())
    options.notes.insert(0, f"Read the numbers as {order}{found and f' ({found})'}; see --layout.")
    return jobs._replace(machines=stated.get("machines"))


def _take_numbers(text: str, parts: list[str]) -> tuple[dict[str, Any], str]:
    """The numbers that the parts name, and the text without them and their labels."""
    before, after = parts[: parts.index("times")], parts[parts.index("times") + 1 :]
    text = without_comments(text)
    plain = narrow(text)  # of the same length
    first = list(zip(before, NUMBER.finditer(plain), strict=False))
    start = first[-1][1].end() if first else 0
    ending = list(NUMBER.finditer(plain, max(start, len(plain.rstrip()) - 10_000)))
    if len(first) < len(before) or len(ending) < len(after) or not plain[start:].strip():
        raise ValueError(f"it has too few numbers for the layout {','.join(parts)}")
    last = list(zip(after, ending[len(ending) - len(after) :], strict=True))

    stated: dict[str, Any] = {}
    for part, number in first + last:
        if part in ("jobs", "machines"):
            if not re.fullmatch(r"\d{1,18}(\.0+)?", number[0]):
                raise Question(f"the number of {part} cannot be {number[0][:20]}", AS_TABLE)
            stated[part] = int(number[0].partition(".")[0])
        elif part == "optimum":
            stated[part] = number[0]
    body = text[start : last[0][1].start()] if last else text[start:]
    if first:  # the end of the line, as in "3 machines", or a comma
        body = re.sub(r'\A[^\d\n]*(?=\n)|\A[ \t"]*[,;]', "", body)
    if last:  # the start of the line, as in "optimum: 12"
        above, line_end, line = body.rpartition("\n")
        body = above + line_end + line * bool(re.search(r"\d", line))
    return stated, "\n" * text.count("\n", 0, start) + body


def _read_times(text: str, count: int | None, rest: bool, options: Options) -> Jobs:
    """A list of times, or a row for each job."""
    as_table = replace(options, total=options.total or "keep") if count else options
    rows = [split_numbers(line, ",;") for line in first_lines(text)[:count]]
    has_rows = 2 * sum(len(row) > 1 for row in rows) > len(rows)
    is_numbered = has_rows and counts_up([row[0] for row in rows])
    if rest and (options.columns or is_numbered):
        ends = [row.end() for row in re.finditer(r"\S.*", text)][:count]
        return read_delimited(text[: max(ends, default=0)], as_table)
    if options.columns or options.transpose:
        return read_delimited(text, as_table)

    # Quotes, brackets and a label such as "times:" may stand around a list.
    numbers = re.sub(r'"([\d.]+)"', r"\1", narrow(text)).replace("[", " ").replace("]", " ")
    numbers = re.sub(r"\A\D*[\n:=]", lambda label: "\n" * label[0].count("\n"), numbers)
    lines = first_lines(numbers)
    if is_numbered:
        table = read_columns(numbers, as_table)
        if table and count in (None, len(table.times)):
            return table
    if not rest and lines and len(_list_cells(numbers, options, count)) != count:
        has_a_row_each = len(re.findall(r"\S.*", numbers)) == count
        if has_a_row_each or not is_bare("".join(lines[:2])):
            return read_delimited(text, as_table)
    return Jobs(read_list(numbers, options, count, rest))


def read_p_cmax(text: str, options: Options) -> Jobs:
    """`p p_cmax JOBS MACHINES`, the times, a closing 0, and perhaps remarks."""
    if options.quantity is not None:
        options.refuse_columns("a p_cmax file has no columns")
    text = without_comments(narrow(text), p_cmax=True)
    head = re.match(r"\s*p\s+p_cmax\s+(\d{1,18})\s+(\d{1,18})(?!\S)", text, re.IGNORECASE)
    if not head:
        raise ValueError("the first line must be: p p_cmax JOBS MACHINES")
    count, machines = int(head[1]), int(head[2])
    check_count(count)
    text = "\n" * head[0].count("\n") + text[head.end() :]
    words = text.split(maxsplit=count + 1000)
    cells, remark = words[:count], words[count:]
    runs_on = len(remark) > 1 and all(map(NUMBER.fullmatch, remark)) and remark[-1] == "0"
    if remark[:1] == ["0"] and not runs_on:
        remark = remark[1:]
    else:
        cells = words if remark and NUMBER.fullmatch(remark[0]) else cells  # more than promised
        cells = cells[:-1] if cells[-1:] == ["0"] else cells
    if len(cells) != count:
        raise ValueError(f"the first line promises {count:,} jobs, but {len(cells):,} times follow")
    options.notes.append("Read the p_cmax layout.")
    if remark:
        options.notes.append(f"Skipped what follows the times ({' '.join(remark)[:50]}).")
    return Jobs(_parse_list(cells, text, options), None, machines)
