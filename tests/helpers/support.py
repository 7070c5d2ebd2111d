"""Generated samples and files, and tolerances that follow from simulation error."""

import io
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import xlsxwriter
import xlwt
from click.testing import CliRunner
from scipy import stats

import exactalpha as ea
import reference
from exactalpha.cli.commands import main
from exactalpha.montecarlo.streams import BlockStream
from exactalpha.report.export.csv_files import csv_text
from exactalpha.report.outlines import outline_of

FALSE_ALARM = 1e-4  # the chance that a correct program fails one statistical check


def assert_rate(count, trials, rate, *, at_most=False, checks=1):
    """`checks` is how many such assertions one test makes, and so share its chance of a false alarm."""
    low, high = stats.binom.interval(1 - FALSE_ALARM / checks, trials, rate)
    assert count <= high, f"{count} of {trials} is too many for a rate of {rate}"
    assert at_most or count >= low, f"{count} of {trials} is too few for a rate of {rate}"


def invoke(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def answer(study):
    """The paragraphs of its answer, by topic."""
    outline = outline_of(study)
    return {finding.topic: finding.text for finding in (*outline.headline(), *outline.findings())}


def model(seed, name="normal", point=(), *, nobs=60, nseries=4, nfactors=1, alpha=0.0):
    """Returns and factors from the model, with a random B and J."""
    generator = np.random.default_rng(seed)
    factors = generator.normal(0.006, 0.045, (nobs, nfactors))
    betas = generator.normal(1, 0.3, (nfactors, nseries))
    scale = 0.015 * (np.eye(nseries) + 0.5 * generator.standard_normal((nseries, nseries)) / nseries**0.5)
    return alpha + factors @ betas + reference.errors(
        generator, name, point, nobs, nseries
    ) @ scale.T, factors


def stream(nobs, nseries):
    """One block of eight replications."""
    return BlockStream(1, [(0, 0)], nobs, nseries)


def sample(*arguments, **options):
    return ea.load(*model(*arguments, **options))


def unread(returns, factors):
    """A sample made without the reader, which would take most of a simulation's time."""
    returns, factors = pd.DataFrame(returns).add_prefix("Y"), pd.DataFrame(factors).add_prefix("X")
    return ea.Sample(returns, factors, None, pd.RangeIndex(0), ())


def frames(seed=0, *, nobs=120, nseries=4, start="1981-01", name="t", point=(5,), alpha=0.0):
    """Dated total returns A, B, … and factors with RF, in decimals with four places."""
    excess, factors = model(seed, name, point, nobs=nobs, nseries=nseries, nfactors=2, alpha=alpha)
    months = pd.period_range(start, periods=nobs, freq="M", name="date")
    rate = 0.004 + 0.002 * np.sin(np.arange(nobs) / 9)
    returns = pd.DataFrame(excess + rate[:, None], months, [chr(65 + i) for i in range(nseries)])
    factors = pd.DataFrame({"Mkt-RF": factors[:, 0], "SMB": factors[:, 1], "RF": rate}, months)
    return returns.round(4), factors.round(4)


def french_text(table, *, titled=True):
    """A table in the layout of French's files: prose, then monthly, annual and non-return blocks."""

    def block(title, values, labels):
        rows = (
            f"{label}," + ",".join(f"{v:8.2f}" for v in row)
            for label, row in zip(labels, values, strict=True)
        )
        return ["", *([f"  {title}"] if title else []), "," + ",".join(f"{c:<5}" for c in table), *rows, ""]

    percent, months = (100 * table).fillna(-99.99).to_numpy(), table.index.strftime("%Y%m")
    annual = 100 * table.groupby(table.index.year).sum()
    lines = ["This file was generated for a test, using no database.", "", "Missing data are -99.99 or -999."]
    lines += block("Average Value Weighted Returns -- Monthly" if titled else "", percent, months)
    if titled:
        lines += block("Average Equal Weighted Returns -- Monthly", percent + 1, months)
    lines += block("Annual Factors: January-December", annual.to_numpy(), [f"  {y}" for y in annual.index])
    if titled:
        lines += block("Number of Firms in Portfolios", np.abs(percent).round() + 40, months)
    return "\r\n".join([*lines, "Copyright 2024, a footer", ""])


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def rezipped(content, old, new):
    """An archive with some bytes replaced in its members."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in member for member in members.values())
    return zipped(**{name: member.replace(old, new) for name, member in members.items()})


def write_french_zips(folder, **options):
    returns, factors = frames(**options)
    paths = folder / "Portfolios_CSV.zip", folder / "Factors_CSV.zip"
    paths[0].write_bytes(zipped(**{"Portfolios.csv": french_text(returns)}))
    paths[1].write_bytes(zipped(**{"Factors.csv": french_text(factors, titled=False)}))
    return paths


def read(content, **options):
    return ea.read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def _written(write):
    def content(frame):
        with tempfile.TemporaryDirectory() as folder:
            write(frame, str(path := Path(folder, "file")))
            return path.read_bytes()

    return content


def xlsx(**sheets):
    """A workbook from lists of rows."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [None if pd.isna(cell) else cell for cell in row])
    return content.getvalue()


def rows_of(frame):
    return [list(frame), *frame.astype(object).to_numpy().tolist()]


def _xls(frame, path):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="M/D/YY")
    sheet = book.add_sheet("Data")
    for number, row in enumerate(rows_of(frame)):
        for column, cell in enumerate(row):
            if not pd.isna(cell):
                sheet.write(
                    number,
                    column,
                    cell,
                    dated if isinstance(cell, pd.Timestamp) else xlwt.Style.default_style,
                )
    book.save(path)


def _xport(frame, path):
    days = {name: column.dt.date for name, column in frame.select_dtypes("datetime").items()}
    pyreadstat.write_xport(frame.assign(**days), path, file_format_version=5)


# Each writes a DataFrame, without its index, as a file of its kind.
WRITERS = {
    "xlsx": lambda frame: xlsx(Data=rows_of(frame)),
    "xls": _written(_xls),
    "stata": _written(lambda frame, path: frame.to_stata(path, write_index=False, version=118)),
    "old stata": _written(lambda frame, path: frame.to_stata(path, write_index=False, version=114)),
    "xport": _written(_xport),
    "parquet": lambda frame: frame.to_parquet(index=False),
}


# The last is a factor.
AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "=1+1",
    "S&P_500 $x$",
    "**a**",
    "\\input{b} '''\"\"\" é中",
    "<i>#1 50%</i>",
]


PRICING = ["hac", "zero_beta", "risk_premia"]


def awkward_study():
    """Every kind of result, with awkward names, exclusions, an empty set and a subperiod too short."""
    returns, factors = frames(nobs=125, nseries=5, point=(3,))
    returns, factors = (
        returns.set_axis(AWKWARD_NAMES[:-1], axis=1),
        factors.rename(columns={"SMB": AWKWARD_NAMES[-1]}),
    )
    return ea.run_study(
        ea.load(returns, factors).excluding("1987-10", january=True).windows(),
        families=[
            ea.Normal(),
            ea.StudentT([4, 8, np.inf]),
            ea.Stable([1.5, 1.8], [-1, 0, 1]),
            ea.Mixture(0.5, [1, 1.1]),
        ],
        tests=["efficiency", "csk_m", "jb_sim", "engle", "hosking", "sw", "spanning", "sign_flip", *PRICING],
        drop=AWKWARD_NAMES[-1],
        models={"CAPM": "CAPM", "<b>Both</b>": ["Mkt-RF", AWKWARD_NAMES[-1]]},
        replications=199,
        seed=12345,
    )


def _with_gaps(gaps):
    returns, factors = frames(nobs=180)
    returns.iloc[[0, 70], [0]] = returns.iloc[130, 2] = None
    return (
        ea.load(returns[:130] if gaps is None else returns, factors, gaps=gaps)
        .between("1981-02" if gaps is None else None)
        .windows()
    )


def _daily():
    days = pd.bdate_range("2020-01-01", periods=130, name="date")
    return (
        ea.load(*(table.set_axis(days) / 5 for table in frames(nobs=130))).excluding("2020-03-16").windows(3)
    )


KINDS_OF_PERIODS = {
    "one range": lambda: ea.load(*frames()).between("1983-04", "1988"),
    "rolling": lambda: ea.load(*frames()).excluding("1987-10", january=True).windows(60, step=24),
    "begun late": lambda: ea.load(*frames()).windows(start="1980-01"),
    "undated": lambda: sample(1, nobs=80).excluding(3).windows(40),
    "daily": _daily,
    "dropped portfolios": lambda: _with_gaps("portfolios"),
    "dropped dates": lambda: _with_gaps("dates"),
    "untested gaps": lambda: _with_gaps(None),
    "from different data": lambda: [ea.load(*frames(seed)).between(f"198{seed}") for seed in (1, 2)],
}


def table_csv(result, name):
    return csv_text(outline_of(result).stamped_table(name))
