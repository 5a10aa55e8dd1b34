"""Write small tables for the reader's tests, and follow the advice in its messages."""

import ast
import datetime
import re

import odf.opendocument
import odf.table
import odf.text
import openpyxl
import pytest
import xlwt

from textbook_lib._periods import label
from textbook_lib.data import read_table

NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def csv(*rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def periods(data):
    return [label(period) for period in data.index]


def advised(source, **options):
    """Read a file that is refused at first, with the first option that each message names."""
    with pytest.raises(ValueError):
        read_table(source, **options)
    for _ in range(3):
        try:
            return read_table(source, **options)
        except ValueError as error:
            name, given = re.search(r'(\w+)=("[^"]+"|\[.*?\])', str(error)).groups()
            options[name] = ast.literal_eval(given)
    pytest.fail(f"The advice {options} leads nowhere.")


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def xls(path, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                dated = isinstance(cell, datetime.date)
                sheet.write(r, c, cell, xlwt.easyxf(num_format_str="mmm-yy" if dated else "0"))
    book.save(path)
    return path


def ods(path, repeat=1, **sheets):
    book = odf.opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = odf.table.Table(name=name)
        for row in rows:
            line = odf.table.TableRow(numberrowsrepeated=repeat)
            for cell in row:
                if isinstance(cell, datetime.date):
                    kind = {"valuetype": "date", "datevalue": str(cell)}
                elif isinstance(cell, str):
                    kind = {"valuetype": "string"}
                else:
                    kind = {"valuetype": "float", "value": cell}
                box = odf.table.TableCell(**kind)
                box.addElement(odf.text.P(text=str(cell)))
                line.addElement(box)
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path
