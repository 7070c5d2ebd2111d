"""The tables of the recommended analysis: the verdicts, and the tests and checks behind them."""

from exactalpha.errors import counted, listing
from exactalpha.procedures.base.verdicts import NOT_CHECKED, NOT_COMPUTED, REJECTED
from exactalpha.procedures.base.wording import capitalized, p_text, percent, period_text
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.report.tables.assumptions import (
    alpha_tests,
    deciding_checks,
    is_not_normal,
    skewness_p_values,
)
from exactalpha.report.tables.by_subperiod import projection
from exactalpha.report.tables.cells import CLOSE, MISFIT, Cell, label_of
from exactalpha.report.tables.exhibit import Exhibit, by_row
from exactalpha.report.tables.verdicts import verdict_grid
from exactalpha.report.text.numbers import signed, starred, time_unit, yearly
from exactalpha.report.text.one_period import confidence
from exactalpha.study.answer.checks import fitting_set
from exactalpha.study.answer.verdict import Verdict
from exactalpha.study.results import Study

_YES_OR_NO = {True: "yes", False: "no", None: NOT_CHECKED}

_NORMAL_FITS = {True: "does not fit", False: "fits", None: NOT_CHECKED}


def lead_label(study: Study, found: Verdict) -> str:
    return label_of(study, found.lead) if found.lead else "–"


def bounds(found: Verdict) -> str:
    return (
        "–"
        if found.grs_p_value is None or found.lead is None
        else f"{found.ratio_low:.2f}-{found.ratio_high:.2f}"
    )


def verdicts_exhibit(study: Study) -> Exhibit:
    rows = {
        period_text(found.period): {
            "Verdict": found.verdict,
            "p": p_text(found.lead.p_value) if found.lead else "–",
            "Test": lead_label(study, found),
            "Exact": _YES_OR_NO[found.is_exact] if found.lead else "–",
            "Firm": found.firmness if found.awaited else _YES_OR_NO[found.is_firm],
            "Mean |α|": yearly(found.mean_absolute_alpha, found.period),
            "Largest": yearly(found.largest[1], found.period),
            "Ratio": signed(found.ratio),
            "Bounds": bounds(found),
        }
        for found in study.judged
    }
    unit = time_unit(study.periods[0])
    legend = (
        f"Alphas in % {unit}. The information ratio ({unit}) has approximate "
        f"{confidence(study.judged[0])} bounds."
    )
    return Exhibit(f"Verdicts at the {percent(study.level)} level", by_row(rows, "Period"), legend)


def tests_exhibit(study: Study) -> Exhibit:
    """Return every test of the alphas: of one period with what each assumes, of several as p-values alone."""
    title, close = "Every test of the alphas", f"{CLOSE} within Monte Carlo error of the cut-off."
    if len(study.periods) > 1:
        grid = verdict_grid(study).items()
        rows = {
            period_text(period): {name: _brief(cell) for name, cell in row.items()} for period, row in grid
        }
        legend = (
            f"P-values. * rejects the model; {MISFIT} the data contradict an assumption of the test; {close}"
        )
        return Exhibit(title, by_row(rows), legend)
    rows = {
        label: {
            "p-value": f"{cell.digits} {CLOSE}" if cell.is_close else cell.digits or "–",
            "The model is": cell.verdict if cell.p_values else f"({cell.verdict})",
            "Assumes": assumes,
            "Contradicted": _YES_OR_NO[is_contradicted],
        }
        for label, (cell, assumes, is_contradicted) in alpha_tests(study)[study.periods[0]].items()
    }
    return Exhibit(title, by_row(rows, "Test"), f"Each has its own {percent(study.level)} level; {close}")


def _brief(cell: Cell) -> str:
    if not cell.p_values and cell.verdict != NOT_COMPUTED and not cell.misfits:
        return cell.verdict
    star = "*" if cell.verdict == REJECTED else ""
    return "".join([cell.digits or "–", star, *cell.marks])


def checks_exhibit(study: Study) -> Exhibit:
    """Return which distributions fit, and the p-values of the other checks."""
    rows, quick = {}, list(map(diagnostic, study.definition.quick_checks))
    for period, entries in study.by_period.items():
        sets = {study.labels[family]: fitting_set(entries, family) for family in study.families}
        row = {"Normal": _NORMAL_FITS[is_not_normal(sets.values())]}
        row |= {label: _fitting_values(fitting) for label, fitting in sets.items()}
        checks = deciding_checks(study, period)
        for test in quick:
            p_values = [result.p_value for result in checks.get(test.name, ()) if result.p_value]
            row[capitalized(test.alternative)] = starred(
                min(p_values, default=None), study.level, NOT_CHECKED
            )
        row["Skewness"] = starred(
            min(skewness_p_values(study, period), default=None), study.level, NOT_CHECKED
        )
        rows[period_text(period)] = row
    legend = (
        "For each family, the parameters that fit the residuals; † cut off by the grid. The others are "
        f"p-values, with * where the data show that feature at the {percent(study.level)} level. Dependence "
        f"is checked by {listing(test.title for test in quick)} with {counted(study.lags, 'lag')}, at the "
        "best-fitting distribution of the first family that fits, so their level is approximate."
    )
    table = by_row(rows)
    return Exhibit(
        "The assumptions, checked", table.T.rename_axis("Check") if len(rows) == 1 else table, legend
    )


def _fitting_values(fitting: ConfidenceSet | None) -> str:
    if fitting is None:
        return NOT_CHECKED
    parts = [
        f"{parameter.symbol} {projection(fitting, parameter.name)}" for parameter in fitting.family.varying
    ]
    return "does not fit" if fitting.is_empty else "; ".join(parts) or "fits"
