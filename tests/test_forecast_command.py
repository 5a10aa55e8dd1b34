"""`textbook forecast`, from a file to the orders."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from textbook_lib.cli import main
from textbook_lib.data import load
from textbook_lib.diffusion import fit_bass
from textbook_lib.planning import plan_order


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sales(heading="month,cups", rows=16):
    months = pd.period_range("2023-01", periods=rows, freq="M")
    cells = heading.count(",")
    lines = [f"{month}" + f",{50 + 7 * k % 11}" * cells for k, month in enumerate(months)]
    Path("sales.csv").write_text("\n".join([heading, *lines]), encoding="utf-8")
    return "sales.csv"


def test_the_command_writes_a_table_and_a_plot_and_overwrites_nothing(capsys):
    Path("sales_forecast.csv").write_text("mine")
    assert main(["forecast", sales(), "--horizon", "2"]) == 0
    assert Path("sales_forecast.csv").read_text() == "mine"
    assert pd.read_csv("sales_forecast_new.csv")["period"].tolist() == ["2024-05-01", "2024-06-01"]
    assert Path("sales_forecast.png").read_bytes().startswith(b"\x89PNG")
    assert "Wrote sales_forecast_new.csv" in capsys.readouterr().out


def test_names_stay_text():
    names = ["=1+1", r"$\nosuch$ <b>", "@é"]
    assert main(["forecast", sales(",".join(["month", *names])), "--horizon=1", "--out=a.csv"]) == 0
    assert pd.read_csv("a.csv")["series"].tolist() == ["'=1+1", names[1], "'@é"]
    demand = pd.Series(range(9), pd.RangeIndex(9, name="<b>x"), name="<b>y")
    assert "<b>x" not in plan_order(demand, 1)._repr_html_()


def test_one_short_column_does_not_stop_the_rest(capsys):
    lines = Path(sales()).read_text().splitlines()
    Path("sales.csv").write_text("\n".join([f"{lines[0]},new", *lines[1:-1], f"{lines[-1]},3"]))
    assert main(["forecast", "sales.csv", "--horizon", "1"]) == 1
    assert "'new' was not forecast" in capsys.readouterr().err
    assert pd.read_csv("sales_forecast.csv")["series"].tolist() == ["cups"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,a\n01/02/2024,5\n01/03/2024,7", "--dayfirst or --no-dayfirst"),
        ("date,a\n2024-01,5\n2024-02,7\n2024-04,7", '--gaps "zero"'),
        ("", "No numbers"),
    ],
)
def test_the_command_names_the_flag_that_settles_a_doubt(text, words, capsys):
    Path("a.csv").write_text(text)
    assert main(["forecast", "a.csv", "--horizon", "1"]) == 1
    assert words in capsys.readouterr().err


def orders(*arguments):
    assert main(["forecast", *arguments, "--out=out"]) == 0
    return pd.read_csv("out_orders.csv", index_col="series")


@pytest.mark.parametrize(("column", "name"), [("0", "cups"), ("1", "2024"), ("2024", "2024")])
def test_a_column_is_a_heading_or_a_position(column, name):
    found = orders(sales("month,cups,2024"), "--horizon=1", f"--column={column}")
    assert found.index.astype(str).tolist() == [name]


def test_a_daily_log_is_split_twice_and_added_up_by_week():
    lines = [
        f"{day:%Y-%m-%d},{shop},{item},{units}"
        for day in pd.date_range("2024-01-01", periods=12 * 7)
        for shop, item, units in [("North", "tea", 1), ("North", "jam", 2), ("South", "tea", 3)]
    ]
    Path("log.csv").write_text("\n".join(["date,shop,item,units", *lines]))
    found = orders("log.csv", "--horizon=2", "--split=shop", "--split=item", "--period=week")
    assert sorted(found["order"]) == [14, 28, 42]


def test_analogues_come_from_a_file():
    launches = load("launches")
    new, old = launches["model_01"].iloc[:10], launches.iloc[:, 1:9]
    new.to_csv("new.csv")
    old.to_csv("old.csv")
    found = orders("new.csv", "--horizon=8", "--analogues=old.csv").iloc[0]
    assert found["method"] == "Bass"
    assert found["forecast"] == pytest.approx(fit_bass(new, analogues=old).forecast(8).sum())


def test_a_young_launch_and_analogues_in_a_long_file(capsys):
    launches = load("launches")
    new, old = launches["model_01"].iloc[:4], launches.iloc[:, 1:5]
    new.to_csv("new.csv")
    old.melt(ignore_index=False, var_name="model").to_csv("old.csv")
    job = ["new.csv", "--horizon=8", "--analogues=old.csv"]
    assert main(["forecast", *job, "--repeats=sum"]) == 1
    assert "--analogues-split" in capsys.readouterr().err
    found = orders(*job, "--analogues-split=model")["forecast"].item()
    assert found == pytest.approx(fit_bass(new, analogues=old).forecast(8).sum())


def test_with_a_split_a_column_may_be_the_amount():
    months = pd.period_range("2023-01", periods=12, freq="M")
    lines = [
        f"{month},{item},{k},{9 * k}" for month in months for item, k in [("tea", 2), ("jam", 5)]
    ]
    Path("a.csv").write_text("\n".join(["month,item,cases,revenue", *lines]))
    found = orders("a.csv", "--horizon=1", "--split=item", "--column=cases")
    assert found["order"].to_dict() == {"jam": 5, "tea": 2}


def test_an_outlier_is_named_and_the_flag_keeps_it(capsys):
    typo = str(Path(__file__).parent / "histories" / "one_typo.csv")
    assert orders(typo, "--horizon=6")["order"].item() < 660
    assert "2017-11-01 (1,030" in (told := capsys.readouterr().out) and "--keep-outliers" in told
    Path("out_orders.csv").unlink()
    assert orders(typo, "--horizon=6", "--keep-outliers")["order"].item() > 1000


def test_a_large_catalogue_gets_a_summary_and_every_row(capsys):
    counts = np.random.RandomState(0).poisson(50, (30, 40))
    table = pd.DataFrame(counts, pd.period_range("2022-01", periods=30, freq="M")).add_prefix("p")
    table.rename_axis("month").to_csv("all.csv")
    assert orders("all.csv", "--horizon=3").index.tolist() == list(table)
    assert pd.read_csv("out.csv")["series"].tolist() == list(table.columns.repeat(3))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) < 8 and any("Planned 40 series" in line for line in lines)


@pytest.mark.parametrize("horizon", ["3661", "1000000000000", "0"])
def test_a_horizon_out_of_range_is_refused_before_the_file_is_read(horizon, capsys):
    assert main(["forecast", "nothing.csv", "--horizon", horizon]) == 1
    assert "horizon" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    [
        ["forecast", "sales.csv", "--horizon=1", "--out=Sprzedaż"],
        ["lab", "Sprzedaż", "--copy-only"],
        ["handout", "Sprzedaż", "--chapters", "1"],
        ["nbgrader", "Sprzedaż"],
    ],
)
def test_a_console_without_the_letters_stops_no_command(arguments):
    sales("month,Sprzedaż")
    done = subprocess.run(
        [sys.executable, "-m", "textbook_lib", *arguments],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert done.returncode == 0, done.stderr
    assert rb"Sprzeda\u017c" in done.stdout
