"""Columns with only spaces between them, where a name may hold spaces and numbers too."""

import re
from collections import Counter
from collections.abc import Iterator

from ivnslib.files._times import UNITS, amounts, counts_up, is_date, is_number, looks_like_time
from ivnslib.files._words import count_called

_AMOUNT = rf"\d[\d.,]*(?! ?D | [A-Z] ) ?(?i:{'|'.join(UNITS)})\.?"
_DURATION = re.compile(rf"({_AMOUNT}(?:,? (?:and )?{_AMOUNT})+)(?!\S)")  # of several words
_WORD = re.compile(rf"{_DURATION.pattern}|\S+")
_HEADING = re.compile(r"(?i)(?:file|job|task|test) name\b|run time\b|\S+")
_ENDS_A_FILE = re.compile(r"\.[a-z]\w{1,3}( +[\d.]+)?$|\btotal\b")  # as in day 1 intro.mp4
_PLAIN = {"N": r"([\d.]+)", "U": r"([a-z]+)", "T": r"((?!\d+ )\S+(?: [^\d\s]\S*)*)"}
_SIGN = r"(?:[-–—=]|[-=]>)"
_DASH = re.compile(rf"^(\d\S*) +{_SIGN}(?= )| {_SIGN}(?= +\d[\d.,:]*(?: ?[a-z]+)?$)")
_NUMBERED = re.compile(r"\d+[.:)] .* \d")  # as in "1. wash 45"
_NAME_LIKE_A_TIME = re.compile(r"\d+[^\W\d]+( [^\d\s]\S*)+ +[\d.]+")  # "100m sprint 36"
_WIDE = re.compile(r"\s{2,}")


def split_at_spaces(lines: list[str]) -> Iterator[list[str]]:
    """The cells of each line. What lies between the numbers that most lines have is one name."""
    sample = [line for line in lines[:200] if re.search(r"\d", line)]
    is_numbered = counts_up([line.split()[-1] for line in sample])
    if all(map(_NAME_LIKE_A_TIME.fullmatch, sample)) and not is_numbered:
        yield from (line.rsplit(None, 1) for line in lines)
        return
    if all(map(_DASH.search, sample)):  # in "wash - 5", it is no part of the name
        sample, lines = ([_DASH.sub(r"\1", line) for line in some] for some in (sample, lines))
    is_aligned = _is_aligned(sample)
    cuts = [_cut(line, is_aligned) for line in sample]
    shapes = Counter(shape for _, shape in cuts)
    if all(map(_ENDS_A_FILE.search, sample)) and not counts_up([cells[0] for cells, _ in cuts]):
        shapes.update(re.sub("T.*T", "T", shape) for _, shape in cuts if shape.count("T") > 1)
    with_a_name = [shape for shape in sorted(shapes, key=len) if shape.count("T") == 1 < len(shape)]
    usual = max(with_a_name or shapes, key=shapes.__getitem__, default="TN")
    lead, _, trail = usual.partition("T")
    plain = re.compile(r"\s+".join(_PLAIN[kind] for kind in usual))
    for line in lines:
        if found := plain.fullmatch(line):  # by far the most common
            yield list(found.groups())
            continue
        cells, shape = _cut(line, is_aligned)
        is_wide = is_aligned and len(cells) >= len(usual) and _WIDE.search(line)
        if "N" not in shape:
            cells = _headings(line, len(usual.replace("U", "")))
        elif (shape != usual or "  " in line) and with_a_name and not is_wide:
            words, shape = _cut_at_numbers(line)
            if re.fullmatch(f"{lead}.*T.*{trail}", shape) and not any(map(count_called, words)):
                first, last = words[: len(lead)], words[len(words) - len(trail) :]
                name = line.split(None, len(" ".join(first).split()))[-1]
                cells = [*first, name.rsplit(None, len(" ".join(last).split()))[0], *last]
        yield cells


def _is_aligned(lines: list[str]) -> bool:
    """Whether wide gaps part the columns, and not only pad them."""
    firsts = [_WIDE.split(line)[0] for line in lines if _WIDE.search(line)]
    if all(_DURATION.match(cell) and not amounts(cell) for cell in firsts):  # "5m 12s fold   3"
        return False
    shape, count = Counter(_cut_at_numbers(line)[1] for line in lines).most_common(1)[0]
    is_padded = count > len(firsts) and re.fullmatch("N.*N|T[NU]+", shape)
    return 2 * len(firsts) > len(lines) and not is_padded


def _cut(line: str, is_aligned: bool) -> tuple[list[str], str]:
    """The cells, and their shape: N for a number or a date, U for its unit, and T for text."""
    *cells, last = _WIDE.split(line) if is_aligned else [line]
    is_run = len(last.split()) > 2 and all(map(is_number, last.split())) and " 0" not in last[-8:-2]
    if cells:  # three numbers in a row are three, whatever stands before them
        cells += last.split() if is_run else [last]
        if any(map(looks_like_time, cells)):
            return cells, "".join("N" if looks_like_time(cell) else "T" for cell in cells)
    return _cut_at_numbers(line)


def _cut_at_numbers(line: str) -> tuple[list[str], str]:
    cells: list[str] = []
    shape = ""
    for found in _WORD.finditer(line):
        for word in found[0].split() if found[1] and not amounts(found[1]) else [found[0]]:
            is_marker = not shape and _NUMBERED.match(line)
            if (looks_like_time(word) or is_date(word)) and not is_marker:
                shape += "N"
            elif shape.endswith("N") and word in UNITS and word != "day":
                shape += "U"
            elif shape.endswith("T"):
                word = f"{cells.pop()} {word}"
            else:
                shape += "T"
            cells.append(word)
    return cells, shape


def _headings(line: str, width: int) -> list[str]:
    """A line of words, cut so that it is as wide as the table if that can be."""
    wide, words = _WIDE.split(line), _HEADING.findall(line)
    cuts = [wide, words, line.split(), [wide[0], *" ".join(wide[1:]).split()]]
    cuts += [["", *words]] * (width > 3)  # with nothing over the names
    plain = wide if len(wide) > 1 or len(words) < 2 else [" ".join(words[:-1]), words[-1]]
    return next((cut for cut in cuts if len(cut) == width), plain)
