"""Two made-up proteins, and ways to store them."""

import io

import xlsxwriter

HELICAL = "MSDEKRKKNLLIAVLLGAVLLFVIALLVLFSEEGNDPSTQ"
SECRETED = "MKKTLLALAVAGLLSASAFAQDETKSGNEWKDPNSGQTYEVRDE"
BOTH = [("a", HELICAL), ("b", SECRETED)]


def workbook(arrange=None, **sheets):
    """An .xlsx file, from the rows of each sheet. `arrange` is given the sheets, to do more to them."""
    stored = io.BytesIO()
    with xlsxwriter.Workbook(stored, {"in_memory": True, "default_date_format": "d-mmm"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if arrange:
            arrange(*book.worksheets())
    return stored.getvalue()
