"""The command line's contract."""

import io

import pandas as pd
import pytest

import crsp
import exactalpha as ea
import support
from exactalpha.cli.commands import main
from exactalpha.procedures.base.registry import TESTS
from support import invoke

CONTRACT = {
    "results": "start end nobs test portfolio family method statistic p_value cutoff verdict",
    "surfaces": "start end test family kappa pi omega alpha_s beta_s p_value in_set",
    "confidence_sets": "start end family test level parameter set cut_off_by_grid",
}


@pytest.fixture
def run(tmp_path):
    files = support.write_french_zips(tmp_path)
    return lambda options: invoke("run", *files, "--out", tmp_path / "out", *options.split())


@pytest.fixture
def written(tmp_path):
    return lambda name: pd.read_csv(
        tmp_path / "out" / f"{name}.csv", converters={"statistic": lambda text: float(text or "nan")}
    )


def test_read_prints_decimals_with_gaps_empty_and_notes_apart(tmp_path):
    (tmp_path / "a.csv").write_text("Title\n\n,A,B\n192607,2.37,-99.99\n192608,-1.1,3\n")
    result = invoke("read", tmp_path / "a.csv")
    assert (result.exit_code, result.stdout) == (0, "date,A,B\n1926-07,0.0237,\n1926-08,-0.011,0.03\n")
    assert "percent" in result.stderr


def test_read_prints_days_for_daily_data(tmp_path):
    (tmp_path / "a.csv").write_text("d,A\n20200102,0.01\n20200103,-0.01\n")
    assert list(pd.read_csv(io.StringIO(invoke("read", tmp_path / "a.csv").stdout))["date"]) == [
        "2020-01-02",
        "2020-01-03",
    ]


def test_run_with_every_flag_of_the_contract(run, written, cache_folder):
    result = run(
        "--factors Mkt-RF --start 1981-01 --end 1990-12 --window 60 --tests "
        "efficiency,fit,diagnostics,normality,spanning,sign_flip --family normal,t,mixture,stable --kappa "
        "4,6,8 --alpha-s "
        "1.6:2:0.2 --beta-s 0,0.5 --pi 0.8 --omega 3 --replications 199 --seed 3 --level 0.1 --lags 12 "
        "--workers 2 --no-cache"
    )
    assert result.exit_code == 0
    assert "1986-01 to 1990-12: T = 60, n = 4, k = 2" in result.stdout
    assert not cache_folder.exists()
    for name, columns in CONTRACT.items():
        assert list(written(name).columns[: len(columns.split())]) == columns.split()

    rows = written("results").query("start == '1986-01'").set_index(["test", "family", "method"]).sort_index()
    unasked = {"drop_factors", "restriction", "shape", "block_flip", "wild_bootstrap", *support.PRICING}
    assert set(rows.index.get_level_values("test")) == {*TESTS, "grs"} - unasked
    assert (rows["verdict"] != "not computed").all()
    assert set(rows.loc["engle"].index) >= {
        ("normal", "bonferroni"),
        ("normal", "mc"),
        ("t", "mmc"),
        ("t", "csmmc"),
    }
    assert list(rows.loc["sw"].query("method == 'mc'")["portfolio"]) == list("ABCD")
    assert len(written("equations")) == 2 * 4 * 4
    for method, label in (("bonferroni", "raw"), ("mc", "standardized")):
        statistic = rows.loc[[("ljung_box", "normal", method)], "statistic"].iloc[0]
        assert f"Ljung-Box, {label} {statistic:.2f}" in result.stdout
    assert {key for key in rows.index if key[0] in ("lr", "grs", "csk_m")} == {
        *[("lr", "normal", "asymptotic"), ("grs", "normal", "exact")],
        *[(test, family, "mc") for test in ("lr", "csk_m") for family in ("normal", "mixture")],
        *[(test, family, "mmc") for test in ("lr", "csk_m") for family in ("t", "stable")],
        *[("lr", "t", "csmmc"), ("lr", "stable", "csmmc")],
    }
    sample = ea.load(*support.frames(), factors="Mkt-RF").between("1986")
    expected = ea.efficiency_test(sample, family=ea.StudentT([4, 6, 8]), replications=199, seed=3, level=0.1)
    row = rows.loc[[("lr", "t", "csmmc")]].iloc[0]
    assert (row["statistic"], row["p_value"], row["cutoff"]) == (expected.statistic, expected.p_value, 0.05)
    fixed = written("surfaces").query("start == '1986-01' and family == 'mixture'").head(2)
    assert fixed[["test", "pi", "omega"]].values.tolist() == [["csk_m", 0.8, 3], ["lr", 0.8, 3]]


def test_without_a_window_the_range_is_one_period(run, written):
    assert run("--family normal --exclude-january --exclude 1987-10 --portfolios A,B").exit_code == 0
    periods = written("results")[["start", "end", "nobs", "nportfolios"]].drop_duplicates()
    assert periods.values.tolist() == [["1981-01", "1990-12", 109, 2]]
    assert "1987-10" in set(written("settings").query("setting == 'excluded'")["value"])


def test_a_short_window_is_reported_and_the_run_succeeds(run, written):
    result = run("--family normal --window 58")
    assert result.exit_code == 0
    assert "T = 4, n = 4, k = 3" in result.stderr
    assert written("results")["p_value"].notna().sum() == 6


def test_an_inexact_level_is_printed(run):
    assert "makes it exact is 999" in run("--family normal --replications 1000").stdout


def test_names_are_not_taken_for_markup(tmp_path):
    returns, factors = support.frames()
    pd.concat([returns, factors.rename(columns={"SMB": "[/b]:smile:"})], axis=1).to_csv(tmp_path / "a.csv")
    result = invoke("run", tmp_path / "a.csv", "--out", tmp_path, "--family=normal", "--factors=[/b]:smile:")
    assert "Factors: [/b]:smile:." in result.stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--factors HML", "no column HML"),
        ("--start 2020", "data run from 1981-01 to 1990-12"),
        ("--end 1981-05", "T = 5, n = 4, k = 3"),
        ("--window 0", "window of 0 months"),
        ("--kappa 0.5", "kappa ≥ 1"),
        ("--alpha-s 0.9", "no mean"),
        ("--family t --pi 0.5", "No chosen family uses --pi"),
        ("--family cauchy", "no family named cauchy"),
        ("--tests restriction", "no test named restriction"),
        ("--tests drop_factors", "needs the factors to drop"),
        ("--drop HML", "no column HML"),
        ("--model FF3", "Model FF3: FF3 needs HML"),
        ("--step 12", "Give a window too"),
        ("--window 200 --step 12", "No rolling window of 200 months fits"),
        ("--export pdf", "Choose from html"),
        ("--tests diagnostics --lags 200", "Too many lags"),
        ("--level 5", "level = 5.0 is out of range"),
        ("--seed x", "not a valid integer"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(run, tmp_path, options, message):
    result = run(options)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not list(tmp_path.glob("out/*"))


def test_an_unusable_output_folder_is_refused_before_simulating(run, tmp_path, simulated_points):
    (tmp_path / "out").write_text("a file")
    result = run("")
    assert (result.exit_code, simulated_points) == (2, [])
    assert "Cannot write to the folder" in result.stderr


@pytest.mark.slow
def test_frenchs_zips_as_downloaded(real_data, tmp_path, written):
    files = [
        real_data / "french" / f"{name}_CSV.zip"
        for name in ("25_Portfolios_5x5", "F-F_Research_Data_Factors")
    ]
    assert invoke("run", *files, "--out", tmp_path / "out", "--start=1996-01", "--end=2000-12").exit_code == 0
    results = written("results")
    assert set(results["family"]) == {"normal", "t", "mixture", "stable"}
    assert results[["nobs", "nportfolios", "nregressors"]].drop_duplicates().values.tolist() == [[60, 25, 4]]
    assert len(written("surfaces").query("test == 'lr' and not refined")) == 1 + 46 + 170 + 987


def test_read_lists_tables_and_takes_every_choice(tmp_path):
    returns, _ = support.write_french_zips(tmp_path)
    listed = pd.read_csv(io.StringIO(invoke("read", returns, "--list").stdout))
    assert list(listed["content"]) == ["returns"] * 3 + ["not returns"]
    assert "Table 4: Number of Firms" in invoke("read", returns).stderr

    (tmp_path / "p.csv").write_text("day,A\n01/02/2020,100\n02/03/2020,110\n")
    assert "--dates dmy (day/month/year) or --dates mdy" in invoke("read", tmp_path / "p.csv").stderr
    assert "--prices" in invoke("read", tmp_path / "p.csv", "--dates=mdy").stderr
    printed = pd.read_csv(io.StringIO(invoke("read", tmp_path / "p.csv", "--dates=mdy", "--prices").stdout))
    assert printed.values.tolist() == [["2020-02", pytest.approx(0.1)]]


def test_the_library_and_the_command_line_offer_the_same_choices():
    flags = {name: {option.name for option in main.commands[name].params} for name in ("read", "run")}
    assert set(ea.read.__kwdefaults__) <= flags["read"] & flags["run"]
    assert set(ea.load.__kwdefaults__) <= flags["run"]


def test_run_on_a_stock_file_with_several_factor_files(tmp_path, written):
    crsp.legacy(crsp.stocks()).to_csv(stocks := tmp_path / "msf.csv.gz", index=False)
    factors = support.frames(start="2000-01")[1].assign(HML=lambda frame: frame["SMB"].shift(1))
    (book := tmp_path / "f.xlsx").write_bytes(support.WRITERS["xlsx"](factors.to_timestamp().reset_index()))
    momentum = 100 * factors["SMB"].shift(2).rename("Mom")
    momentum.set_axis(momentum.index.asi8 + 120).rename_axis("date").to_csv(other := tmp_path / "mom.csv")
    options = f"--out {tmp_path / 'out'} --family normal --industries value --factors Carhart".split()

    asked = invoke("run", stocks, book, other, *options)
    assert (asked.exit_code, "--factor-dates stata-months" in asked.stderr) == (2, True)
    done = invoke("run", stocks, book, other, *options, "--factor-dates=auto", "--factor-dates=stata-months")
    assert done.exit_code == 0
    sample = ea.load(ea.read(stocks, industries="value"), [factors, momentum], factors="Carhart")
    assert sample.returns.shape == (29, 12)
    assert written("results")["statistic"][0] == pytest.approx(
        ea.efficiency_test(sample).statistic, rel=1e-12
    )


def test_run_offers_the_choice_about_gaps(tmp_path, written):
    returns, factors = support.frames()
    returns.iloc[3, 1] = None
    returns.join(factors).to_csv(tmp_path / "a.csv")
    command = ["run", tmp_path / "a.csv", "--out", tmp_path / "out", "--family=normal"]
    refused = invoke(*command)
    assert (refused.exit_code, "--gaps portfolios" in refused.stderr) == (2, True)
    assert "Dropped 1 portfolio with missing values: B" in invoke(*command, "--gaps=portfolios").stdout
    assert set(written("results")["dropped_portfolios"]) == {"B"}
