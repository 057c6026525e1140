"""From a path to bytes, and from bytes to text or to a worksheet's rows."""

import datetime as dt
import io
import re
import sys
import warnings
import zipfile
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ivnslib._atomic import AnyPath
from ivnslib._checks import choice
from ivnslib.files._jobs import Options
from ivnslib.files._questions import Answer, Question, T, read_or_ask
from ivnslib.files._words import fold

MAX_BYTES = 200_000_000
_MAX_CELLS = 50_000_000
_TOO_LARGE = f"the file is larger than the limit of {MAX_BYTES // 10**6} MB"
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_CODE_PAGES = [f"cp{n}" for n in (1251, 1253, 1255, 1256, 874, 932, 949, 950, 1252)] + ["gb18030"]
_ENCODING = Answer("encoding", "to its encoding, such as {first}", ["cp1252", *_UNICODE[::-1]])
Sheets = dict[str, list[list[Any]]]


def read_file(path: AnyPath, options: Options, read: Callable[[Any, Options], T]) -> T:
    """What `read` makes of a file's text, or of the rows of the worksheet that has the jobs."""
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from error
    if len(data) > MAX_BYTES:
        raise ValueError(_TOO_LARGE)
    sheets = _read_sheets(data) if data.startswith(b"PK\x03\x04") else None

    def read_with(options: Options) -> T:
        source = _decode(data, options) if sheets is None else _choose_sheet(sheets, options)
        return read(source, options)

    return read_or_ask(read_with, options, len(data))


def _decode(data: bytes, options: Options) -> str:
    """Text with plain line feeds, and no byte-order mark."""
    if data.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise ValueError("this is an old workbook, an archive or a PDF; save it as CSV or xlsx")
    encoding = str(options.encoding or _detect(data, options))
    try:
        text = data.decode(encoding, "replace" if options.guessed_encoding else "strict")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise Question(f"this is not {encoding} text ({error})", _ENCODING) from None
    if "\0" in text:
        raise Question("this does not look like a text file", _ENCODING)
    if re.match(r"\ufeff?\s*<[?!a-zA-Z]", text) and text[-1000:].rstrip().endswith(">"):
        raise ValueError("this is XML or HTML, which is not read; save the jobs as CSV or JSON")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _detect(data: bytes, options: Options) -> str:
    """The encoding that the bytes show, or else a guess."""
    for encoding in _UNICODE:
        if data.startswith("\ufeff".encode(encoding)):  # a byte-order mark
            return encoding
    if (zeros := data[:4000].count(0)) > len(data[:4000]) // 8:
        return "utf-16-be" if data[:4000:2].count(0) > zeros / 2 else "utf-16-le"
    as_utf8 = "" if data.isascii() else data.decode(errors="replace")
    if not (bad := as_utf8.count("\ufffd") - data.count("\ufffd".encode()) if as_utf8 else 0):
        return "utf-8"
    # Western text has its accents one at a time; other scripts have whole words of such bytes.
    runs = re.findall(rb"[\x80-\xff]{3,}", data[:100_000])
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) > 3 * bad:
        guess = "utf-8"  # with a few stray bytes
    elif runs and all(re.fullmatch(rb"[\xc0-\xdf]?[\xe0-\xff\xb8]+", run) for run in runs):
        guess = "cp1251"
    else:
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=_CODE_PAGES).best() if runs else None
        guess = best.encoding if best else "cp1252"
    options.guessed_encoding = guess
    return guess


def _choose_sheet(sheets: Sheets, options: Options) -> list[list[Any]]:
    """The sheet that is wanted, or else the only one that could hold jobs."""
    if options.sheet is not None:
        return sheets[choice("sheet", options.sheet, sheets)]
    names = [name for name, rows in sheets.items() if any(c != "" for row in rows for c in row)]
    if len(names) < 2:
        return sheets[names[0]] if names else []
    # A sheet of remarks is no rival, but one with a faulty job list is.
    found = [n for n in names if sum(not isinstance(c, str) for r in sheets[n] for c in r) > 1]
    if isinstance(options.column, str):
        top = {name: [fold(cell) for row in sheets[name][:100] for cell in row] for name in names}
        found = [name for name in names if fold(options.column) in top[name]] or found
    if len(found) != 1:
        choose = Answer("sheet", "to {all}", names)
        raise Question("there are several sheets", choose)
    others = ", ".join(repr(name) for name in names if name != found[0])
    options.notes.append(f"Read the sheet {found[0]!r}, and skipped {others}.")
    return sheets[found[0]]


def _read_sheets(data: bytes) -> Sheets:
    """Each worksheet's rows. A formula gives its stored value, or its text if there is none.

    python-calamine would be faster, but it allocates the whole rectangle between a sheet's
    farthest cells, so that no limit on memory holds.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise ValueError(f"{_TOO_LARGE} when unpacked")
            if "mimetype" in archive.namelist():
                raise ValueError("it is an OpenDocument file; save it as CSV or xlsx")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return _sheets(data)
    except Exception as error:  # a damaged workbook can fail in any layer: zip, zlib, XML
        raise ValueError(f"this is not a readable xlsx workbook ({error})") from error


def _sheets(data: bytes) -> Sheets:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    sheets: Sheets = {}
    size = 0
    for sheet in book.worksheets:
        rows = sheets[sheet.title] = []
        sheet.reset_dimensions()  # some programs write wrong ones, which would hide rows
        for cells in sheet.iter_rows():
            size += len(cells) + 10
            if size > _MAX_CELLS:
                raise ValueError(f"{_TOO_LARGE} when unpacked")
            rows.append([_value(cell, book.epoch) for cell in cells])
        if any(isinstance(cell, str) and cell.startswith("=") for row in rows for cell in row):
            stored = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            stored[sheet.title].reset_dimensions()
            for row, cells in zip(rows, stored[sheet.title].iter_rows(), strict=True):
                for column, cell in enumerate(cells):
                    if cell.value is not None or cell.data_type == "str":  # "str": empty text
                        row[column] = _value(cell, book.epoch)
    return sheets


def _value(cell: Any, epoch: dt.datetime) -> Any:
    value = cell.value
    if cell.data_type == "f" and not isinstance(value, str):  # an array formula or a data table
        return getattr(value, "text", None) or "=TABLE()"
    if isinstance(value, dt.datetime) and value.year <= max(epoch.year, 1900):
        # A time of 24 hours or more, held as a date. Spreadsheets count a 29 February 1900.
        return value - epoch - dt.timedelta(days=value < dt.datetime(1900, 3, 1))
    return "" if value is None else value
