"""The sheets of an Excel or OpenDocument workbook, as tab-separated text."""

import csv
import io
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from tmpredict import limits
from tmpredict.errors import FileError


def read_sheets(name: str, blocks: Iterator[bytes]) -> dict[str, bytes]:
    """The text of each visible sheet that is not empty, by title. A row's number is that of its line."""
    stored = io.BytesIO()
    for block in blocks:
        stored.write(block)
        if stored.tell() > limits.WORKBOOK_BYTES:
            raise FileError(
                name, f"the workbook has more than {limits.WORKBOOK_BYTES:,} bytes. Save it as CSV"
            )
    try:
        workbook = CalamineWorkbook.from_filelike(_with_errors_as_text(stored))
        texts = {
            sheet.name: _as_text(workbook.get_sheet_by_name(sheet.name))
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the library's Rust code is no Exception
        raise FileError(name, f"the workbook is damaged, locked or too large: {error}") from None
    return {title: text for title, text in texts.items() if text.strip()}


def _with_errors_as_text(stored: io.BytesIO) -> io.BytesIO:
    """The library reads #DIV/0! as an empty cell, which as a weight would make a constraint hard."""
    if not zipfile.is_zipfile(stored):
        return io.BytesIO(stored.getvalue())
    rewritten = io.BytesIO()
    with zipfile.ZipFile(stored) as parts, zipfile.ZipFile(rewritten, "w") as copies:
        if sum(part.file_size for part in parts.infolist()) > limits.WORKBOOK_BYTES:
            raise ValueError(f"it unpacks to more than {limits.WORKBOOK_BYTES:,} bytes")
        for name in dict.fromkeys(parts.namelist()):
            content = parts.read(name)
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                content = content.replace(b' t="e"', b' t="str"')
            copies.writestr(name, content)
    rewritten.seek(0)
    return rewritten


def _as_text(sheet: CalamineSheet) -> bytes:
    rows = [list(map(_as_shown, row)) for row in sheet.to_python()]
    if not rows or not sheet.start:
        return b""
    top, left = sheet.start
    # Cells that are merged downwards hold their value in the first row only, but mean it for all.
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        if 0 <= first - top < len(rows) and 0 <= column - left < len(rows[0]):
            for row in rows[first - top + 1 : last - top + 1]:
                row[column - left] = rows[first - top][column - left]
    text = io.StringIO()
    text.write("\n" * top)
    if len(rows[0]) == 1:  # such as pasted FASTA, which quotes would spoil
        text.writelines(cell + "\n" for (cell,) in rows)
    else:
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue().encode(errors="replace")


def _as_shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
