"""The outline of a sort: whether its spread has an alpha, and the table that every paper has."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from exactalpha.errors import cautions_in, routine_notes
from exactalpha.procedures.base.wording import p_text
from exactalpha.report.export.script import sort_script
from exactalpha.report.outlines.outline import Chart, Finding, KeyFigure, Outline, Section, paragraphs
from exactalpha.report.sort import figures, sentences, tables
from exactalpha.report.sort.sentences import a_year
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.numbers import signed
from exactalpha.report.text.provenance import closing_facts
from exactalpha.sorting.result import TABLES, Sort


class SortOutline(Outline):
    is_brief = False

    def __init__(self, sort: Sort) -> None:
        self.sort = sort

    def title(self) -> str:
        months = self.sort.tested_months
        origin = "Generated stocks, not market data: " if self.sort.panel_options.get("is_example") else ""
        return f"{origin}{self.sort.recipe.describe()}, {months[0]} to {months[-1]}"

    def warnings(self, worded: Callable[[str], str] = str) -> list[str]:
        return list(map(worded, cautions_in(self.sort.notes)))

    def headline(self) -> list[Finding]:
        return [Finding("Answer", sentences.answer(self.sort))]

    def key_figures(self) -> list[KeyFigure]:
        rows, cost = sentences.of_spread(self.sort), self.sort.break_even_cost
        mean = rows["alpha"].iloc[0] if len(rows) else self.sort.spread.mean()
        found = []
        if not math.isnan(mean):
            found.append(KeyFigure("High less low", f"{a_year(mean)}%", "a year"))
        if len(rows) > 1:
            last = rows.iloc[-1]
            interval = f"{a_year(last['low'])} to {a_year(last['high'])}"
            found.append(KeyFigure(f"{last.name} alpha", f"{a_year(last['alpha'])}%", "a year", interval))
            found.append(KeyFigure("p-value", p_text(last["cosine_p_value"]), "", "cosine t"))
        if not math.isnan(cost):
            found.append(KeyFigure("Break-even cost", f"{signed(100 * cost)}%", "of trades"))
        return found

    def charts(self) -> list[Chart]:
        spread = Chart("Cumulative spread", partial(figures.spread_figure, self.sort))
        alphas = Chart("Alphas by portfolio", partial(figures.alphas_figure, self.sort))
        return [alphas, spread] if len(self.sort.alphas) else [spread]

    def findings(self) -> list[Finding]:
        sort = self.sort
        return paragraphs(
            {
                "Joint test": sentences.joint_verdicts(sort),
                "Trading": sentences.trading(sort),
                "Other choices": sentences.choices(sort),
            }
        )

    def table(self) -> Exhibit | None:
        return tables.main_exhibit(self.sort)

    def checks(self) -> list[Exhibit]:
        joint = [tables.verdicts_exhibit(self.sort)] if self.sort.models else []
        return [*joint, *tables.grid_exhibits(self.sort)]

    def details(self) -> Iterator[Finding | Exhibit]:
        yield from self.checks()

    def sections(self) -> list[Section]:
        curve = Chart("Specification curve", partial(figures.curve_figure, self.sort))
        return [] if self.sort.forks is None else [Section("Does it survive the choices?", "", [curve])]

    def sheets(self) -> dict[str, pd.DataFrame]:
        return self.sort.tables()

    def table_names(self) -> list[str]:
        return list(TABLES)

    def stamped_table(self, name: str) -> pd.DataFrame:
        """Return a stamped table. The portfolios get no stamp, so that their file reads as it is."""
        table, sort = self.sort.tables()[name], self.sort
        stamp = {"recipe": sort.recipe.describe(), "fingerprint": sort.fingerprint, "version": sort.version}
        return table if name == "portfolios" else table.assign(**stamp)

    def script(self) -> str:
        return sort_script(self.sort, self.facts())

    def methods(self) -> tuple[str, list[str]]:
        return sentences.methods(self.sort)

    def notes(self) -> list[str]:
        return routine_notes(self.sort.notes)

    def facts(self) -> list[tuple[str, str]]:
        sort = self.sort
        return [
            ("Stocks", sort.source),
            ("Recipe", sort.recipe.describe()),
            *((name, ", ".join(model.factors.columns)) for name, model in sort.models.items()),
            ("Units", "decimal monthly returns"),
            *closing_facts(sort, sort.seed),
        ]

    def source(self) -> str:
        sort = self.sort
        return f"Monthly portfolios {sort.fingerprint}; exactalpha {sort.version}, seed {sort.seed}."
