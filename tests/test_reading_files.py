"""Compressed files, legacy encodings, and what a workbook hides."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from sheets import advised, csv, ods, periods, xlsx

from textbook_lib.data import _bytes, read_series, read_table

ROWS = [["Month", "Sales"], ["2024-01", 10], ["2024-02", 20], ["2024-03", 35]]
CLEAN = csv(*ROWS)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def zipped_on_a_mac(content):
    return zipped({"a/": "", "a/sales": content, "__MACOSX/a/._sales": "x", "a/.DS_Store": "x"})


def tarred(content):
    file, member = io.BytesIO(), tarfile.TarInfo("sales.csv")
    member.size = len(content)
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped_on_a_mac, tarred]


@pytest.mark.parametrize("pack", PACKERS)
def test_compressed_files(pack, tmp_path):
    for content in CLEAN, xlsx(tmp_path / "a.xlsx", Data=ROWS).read_bytes():
        assert read_series(pack(content)).tolist() == [10, 20, 35]
    with pytest.raises(ValueError, match="damaged"):
        read_table(pack(CLEAN)[:-20])


@pytest.mark.parametrize("pack", PACKERS)
def test_the_limits_hold_for_compressed_files(pack, monkeypatch):
    with pytest.raises(ValueError, match="5,000,000 cells"):
        read_table(pack(b"1\n" * 3000 + b"," * 3000))
    monkeypatch.setattr(_bytes, "UNPACKED_LIMIT", 100_000)
    with pytest.raises(ValueError, match="100,000 bytes when unpacked"):
        read_table(pack(CLEAN + b"\n" * 100_000))


def test_a_zip_that_understates_its_size():
    content = zipped({"a.csv": CLEAN + b"\n" * 100_000})
    true, false = struct.pack("<I", len(CLEAN) + 100_000), struct.pack("<I", len(CLEAN))
    with pytest.raises(ValueError, match="damaged"):
        read_table(content.replace(true, false))


def test_several_files_in_an_archive():
    content = zipped({"sales.csv": CLEAN, "costs.csv": CLEAN.replace(b"35", b"1")})
    with pytest.raises(ValueError, match="'sales.csv', 'costs.csv'"):
        read_table(content)
    assert advised(content)["Sales"].tolist() == [10, 20, 35]
    with pytest.raises(ValueError, match="no file"):
        read_table(zipped({"empty/": ""}))


@pytest.mark.parametrize(
    ("encoding", "year", "month", "name"),
    [
        ("shift_jis", "年", "月", "売上"),
        ("euc_jp", "年", "月", "売上"),
        ("gbk", "年", "月", "销量"),
        ("big5", "年", "月", "銷量"),
        ("euc_kr", "년", "월", "판매량"),
    ],
)
def test_east_asian_encodings(encoding, year, month, name):
    texts = [
        f"{year},1{month},2{month},3{month}\n2024{year},10,20,35",
        f"{year},{month},{name}\n2024,1,10\n2024,2,20\n2024,3,35",
        f",{name}\n2024{year}1{month},10\n2024{year}2{month},20\n2024{year}3{month},35",
    ]
    for text in texts:
        series = read_series(text.encode(encoding))
        assert (series.tolist(), periods(series)[0]) == ([10, 20, 35], "2024-01-01")
    assert series.name == name


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.2k", "3.4M", "950", "2K"], [1200, 3_400_000, 950, 2000]),
        (["1,2k", "3,4 M", "0,5k €", "-1,1k"], [1200, 3_400_000, 500, -1100]),
        (["£3.4m", "$1.5B", "2bn", "(1.1k)"], [3.4e6, 1.5e9, 2e9, -1100]),
    ],
)
def test_thousands_and_millions(cells, expected):
    text = csv(["Week", "Sales"], *enumerate(cells, 1), separator=";")
    assert read_series(text).tolist() == expected


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#VALUE!", "#NAME?"])
@pytest.mark.parametrize("row", [1, 2, 3])
def test_error_cells(error, row, tmp_path):
    rows = [[month, error if k == row else sales] for k, (month, sales) in enumerate(ROWS)]
    old = xlwt.Workbook()
    old.add_sheet("Notes").write(0, 0, "Hello" * 3000)
    sheet = old.add_sheet("Data")
    for k, (month, sales) in enumerate(rows):
        sheet.write(k, 0, month)
        if k == row:
            sheet.row(k).set_cell_error(
                1, {"#DIV/0!": 7, "#REF!": 23, "#VALUE!": 15, "#NAME?": 29}[error]
            )
        else:
            sheet.write(k, 1, sales)
    old.save(tmp_path / "a.xls")
    with zipfile.ZipFile(ods(tmp_path / "a.ods", Data=rows)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["content.xml"] = parts["content.xml"].replace(
        b"><text:p>#", b' office:string-value="" calcext:value-type="error"><text:p>#'
    )
    for source in xlsx(tmp_path / "a.xlsx", Data=rows), tmp_path / "a.xls", zipped(parts):
        with pytest.raises(ValueError, match=f"row {row + 1}.*{error[:-1]}.*error"):
            read_table(source, gaps="zero")


def test_not_available_is_a_blank_that_is_reported(tmp_path, capsys):
    path = xlsx(tmp_path / "a.xlsx", Data=[*ROWS, ["2024-04", "#N/A"]])
    assert read_series(path).tolist() == [10, 20, 35]
    assert "1 #N/A" in capsys.readouterr().out


def test_unformatted_dates_that_count_from_1904(tmp_path):
    rows = [["Date", "Sales"], [43830, 10], [43831, 20], [43832, 35]]  # 120 years, 30 of them leap.
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.epoch, old.dates_1904, sheet = CALENDAR_MAC_1904, True, old.add_sheet("Data")
    for k, row in enumerate(rows):
        new.active.append(row)
        sheet.write(k, 0, row[0])
        sheet.write(k, 1, row[1])
    for book, name in (new, "a.xlsx"), (old, "a.xls"):
        book.save(tmp_path / name)
        assert periods(read_series(tmp_path / name))[0] == "2024-01-01"


def test_unformatted_dates_across_and_in_unix_time():
    for text in b"Item,45292,45293,45294\nTea,1,2,4", b"timestamp,Tea\n1704067200,1\n1704153600,2":
        assert periods(read_series(text))[:2] == ["2024-01-01", "2024-01-02"]


def test_hidden_sheets(tmp_path, capsys):
    path = xlsx(tmp_path / "a.xlsx", Old=[*ROWS, ["2024-04", 1]], Data=ROWS)
    book = openpyxl.load_workbook(path)
    book.active, book["Old"].sheet_state = 1, "hidden"
    book.save(path)
    assert read_series(path).tolist() == [10, 20, 35]
    assert "hidden sheet(s) 'Old'" in capsys.readouterr().out
    assert read_series(path, sheet="Old").tolist() == [10, 20, 35, 1]
