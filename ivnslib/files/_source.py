"""From a path to bytes, and from bytes to text or to a workbook's rows."""

import codecs
import io
import os
import re
import sys
import warnings
import zipfile
from typing import Any

from ivnslib._atomic import AnyPath

MAX_BYTES = 200_000_000
_MAX_CELLS = 50_000_000
_TOO_LARGE = f"the file is larger than the limit of {MAX_BYTES // 10**6} MB"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{n}" for n in (1251, 1253, 1255, 1256, 874, 932, 949, 950, 1252)] + ["gb18030"]


def read_bytes(path: AnyPath) -> bytes:
    try:
        if path == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif os.path.getsize(path) > MAX_BYTES:
            raise ValueError(_TOO_LARGE)
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}") from error
    if len(data) > MAX_BYTES:
        raise ValueError(_TOO_LARGE)
    return data


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Text with plain line feeds, and no byte-order mark."""
    if data.startswith((b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF")):
        raise ValueError("this is an old workbook, an archive or a PDF; save it as CSV or xlsx")
    detected, errors = (encoding, "strict") if encoding else _detect(data, notes)
    encoding = str(detected)
    try:
        text = data.decode(encoding, errors)
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise ValueError(f"this is not {encoding} text ({error}); set --encoding") from None
    if "\0" in text:
        raise ValueError("this is not a text file; if it is, set --encoding")
    if "\r" in text:
        text = re.sub("\r\r?\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    return text.replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def _detect(data: bytes, notes: list[str]) -> tuple[str, str]:
    """The encoding, and what to do with bytes that do not fit it."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked, "strict"
    if (zeros := data[:4000].count(0)) > len(data[:4000]) // 8:
        return "utf-16-be" if data[:4000:2].count(0) > zeros / 2 else "utf-16-le", "strict"
    as_utf8 = "" if data.isascii() else data.decode(errors="replace")
    if not (bad := as_utf8.count("\ufffd") - data.count("\ufffd".encode()) if as_utf8 else 0):
        return "utf-8", "strict"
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
    notes.append(f"Took the text to be {guess}; if names look wrong, set --encoding.")
    return guess, "replace"


def read_sheets(data: bytes) -> dict[str, list[list[Any]]]:
    """Each worksheet's rows. A formula gives its stored value, or its text if there is none."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise OverflowError
        sheets = _sheets(data, values=False)
        rows = [row for sheet in sheets.values() for row in sheet]
        if any(isinstance(cell, str) and cell.startswith("=") for row in rows for cell in row):
            stored = (row for sheet in _sheets(data, values=True).values() for row in sheet)
            for row, values in zip(rows, stored, strict=True):
                row[:] = [new if new != "" else old for old, new in zip(row, values, strict=True)]
    except OverflowError:
        raise ValueError(f"{_TOO_LARGE} when unpacked") from None
    except Exception as error:  # a damaged workbook can fail in any layer: zip, zlib, XML
        raise ValueError(f"this is not a readable xlsx workbook ({error})") from error
    return sheets


def _sheets(data: bytes, values: bool) -> dict[str, list[list[Any]]]:
    import openpyxl

    sheets: dict[str, list[list[Any]]] = {}
    cells = 0
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we ignore
        for sheet in openpyxl.load_workbook(io.BytesIO(data), True, data_only=values).worksheets:
            sheet.reset_dimensions()  # some programs write wrong ones, which would hide rows
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                if (cells := cells + len(row) + 10) > _MAX_CELLS:
                    raise OverflowError
                rows.append(["" if cell is None else cell for cell in row])
    return sheets
