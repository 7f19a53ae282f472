"""Excel's workbooks: a grid for each sheet, the hidden ones last."""

import io
import re
from contextlib import closing
from functools import partial
from typing import Any

from toda.cancel import checkpoint
from toda.errors import DataError
from toda.initial.files.cells import UNCALCULATED
from toda.initial.files.plain import MAX_CELLS, Plain, Text
from toda.initial.files.readers.numpy import archive, is_archive
from toda.initial.files.readers.text import grid_of
from toda.initial.files.source import TOO_LARGE, Source, blaming, plainly
from toda.initial.refusal import MAX_FILE_BYTES, MAX_FILE_LINES, quoted

# A program that cannot calculate stores 0 for each formula, and asks the next one to do the work.
_STALE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_LAST_ROW = 2**20  # of any sheet in Excel
_LIMIT = f"the workbook is past the limit of {MAX_FILE_LINES:,} rows or {MAX_CELLS:,} cells"


def is_workbook(source: Source) -> bool:
    return is_archive(source) and "xl/workbook.xml" in archive(source).namelist()


def read(source: Source) -> Plain:
    import openpyxl

    files, plain = archive(source), Plain(sheets=True)
    if sum(member.file_size for member in files.infolist()) > MAX_FILE_BYTES:
        raise DataError(f"the workbook {TOO_LARGE}")
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    with (
        blaming("the workbook is damaged; save it as CSV"),
        closing(load(io.BytesIO(source.content), data_only=True)) as book,
        closing(load(io.BytesIO(source.content))) as formulas,
    ):
        stale = bool(_STALE.search(files.read("xl/workbook.xml")))
        for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
            lines = _lines(sheet, formulas[sheet.title], stale, plain)
            if re.search(f"[0-9]|{UNCALCULATED}", text := "".join(lines.values())):
                plain.grids.append(grid_of(lines, (sheet.title,), ruled="\t" in text))
            else:
                plain.texts += [Text(f"sheet {quoted(sheet.title)}", x) for x in lines.values()]
    if not plain.grids and not plain.texts:
        raise DataError("the workbook is empty")
    return plain


def _lines(sheet: Any, formulas: Any, stale: bool, plain: Plain) -> dict[int, str]:
    """The rows that hold anything, with tabs between their cells, less the empty margin."""

    def text(value: Any, typed: Any) -> str:
        if value != typed:
            results.add(value)
            if value is None or (stale and value == 0):
                return UNCALCULATED
        return "" if value is None else " ".join(str(value).split()).replace('"', "'")

    sheet.reset_dimensions()  # which some programs state wrongly
    formulas.reset_dimensions()
    lines, results = dict[int, str](), set[Any]()
    for number, (values, typed) in enumerate(zip(sheet.values, formulas.values, strict=True), 1):
        checkpoint()
        line = plainly("\t".join(map(text, values, typed))).rstrip() if typed else ""
        plain.room -= line.count("\t") + len(typed) // 10  # merely formatted cells count for less
        if plain.room < 0 or len(lines) > MAX_FILE_LINES or number > _LAST_ROW:
            raise DataError(_LIMIT)
        if line:
            lines[number] = line
    if stale and any(results) and 0 in results and None not in results:
        # Other formulas have values, so the writer did calculate, and a 0 is probably true.
        lines = {number: line.replace(UNCALCULATED, "0") for number, line in lines.items()}
        plain.warnings.append("a formula's 0 may not be its value; open the workbook and save it")
    margin = min((len(x) - len(x.lstrip("\t")) for x in lines.values()), default=0)
    return {number: line[margin:] for number, line in lines.items()}
