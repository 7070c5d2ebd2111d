"""The outlines of a screen: of many series, and the sheet of a single one."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from exactalpha.errors import cautions_in, counted, listing, routine_notes
from exactalpha.procedures.base.wording import capitalized, p_text, percent, period_text
from exactalpha.report.export.script import screen_script
from exactalpha.report.outlines.outline import Chart, Finding, KeyFigure, Outline, Section, paragraphs
from exactalpha.report.screen import figures, sentences, tables
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.numbers import interval_text, signed, time_unit, yearly
from exactalpha.report.text.provenance import closing_facts
from exactalpha.screening.errors import COSINE, ERRORS
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.tables import TABLES, stamp

_IN_THE_ANSWER, _IN_A_REPORT = 3, 25  # series at each end


class ScreenOutline(Outline):
    is_brief = True

    def __init__(self, screen: AlphaScreen) -> None:
        self.screen, self.errors = screen, ERRORS[screen.settings.errors]

    def title(self) -> str:
        screen = self.screen
        count = len(screen.table) + len(screen.left_out)
        return f"{count:,} series against {sentences.model(screen)}, {period_text(screen.sample)}"

    def warnings(self, worded: Callable[[str], str] = str) -> list[str]:
        cautions = list(map(worded, cautions_in(self.screen.notes)))
        return cautions if self.errors is COSINE else [*cautions, self.errors.risk]

    def headline(self) -> list[Finding]:
        return paragraphs(
            {"Answer": [sentences.discoveries(self.screen)], "Luck": [sentences.luck(self.screen)]}
        )

    def key_figures(self) -> list[KeyFigure]:
        screen = self.screen
        positive, negative = sentences.named(screen)
        rate = f"{percent(screen.settings.level)} false discovery rate"
        return [
            KeyFigure("Tested", f"{len(screen.table):,}", "series", f"{len(screen.left_out):,} left out"),
            KeyFigure("Positive alpha", f"{len(positive):,}", "series", rate),
            KeyFigure("Negative alpha", f"{len(negative):,}", "series", rate),
            KeyFigure("No alpha", f"{screen.zero_share:.0%}", "at most"),
        ]

    def charts(self) -> list[Chart]:
        luck = Chart("Scores against luck", partial(figures.luck_figure, self.screen))
        history = Chart("Alpha by length of history", partial(figures.history_figure, self.screen))
        return [luck, history] if len(self.screen.luck) else [history]

    def findings(self) -> list[Finding]:
        screen = self.screen
        return paragraphs(
            {
                "How many": [sentences.zero_share(screen)],
                "Which": sentences.surest(screen),
                "Not tested": sentences.left_out(screen),
            }
        )

    def table(self) -> Exhibit | None:
        return tables.series_exhibit(self.screen, _IN_THE_ANSWER)

    def checks(self) -> list[Exhibit]:
        return [tables.luck_exhibit(self.screen)] if len(self.screen.luck) else []

    def _all_series(self) -> list[Exhibit]:
        is_longer = len(self.screen.table) > 2 * _IN_THE_ANSWER
        return [tables.series_exhibit(self.screen, _IN_A_REPORT)] if is_longer else []

    def details(self) -> Iterator[Finding | Exhibit]:
        yield from (*self.checks(), *self._all_series())
        yield from (Finding("Note", note) for note in self.notes())
        yield from self.method_findings()

    def sections(self) -> list[Section]:
        return [Section("The series", "", [*self._all_series()])]

    def sheets(self) -> dict[str, pd.DataFrame]:
        return self.screen.tables()

    def table_names(self) -> list[str]:
        return list(TABLES)

    def stamped_table(self, name: str) -> pd.DataFrame:
        return self.screen.tables()[name].assign(**stamp(self.screen))

    def script(self) -> str:
        return screen_script(self.screen, self.facts())

    def methods(self) -> tuple[str, list[str]]:
        return sentences.methods(self.screen)

    def notes(self) -> list[str]:
        notes = routine_notes(self.screen.notes)
        return [COSINE.risk, *notes] if self.errors is COSINE else notes

    def facts(self) -> list[tuple[str, str]]:
        screen, settings = self.screen, self.screen.settings
        return [
            ("Series", listing(screen.table.index, 60)),
            ("Factors", sentences.model(screen)),
            ("Dates", f"{period_text(screen.sample)}; a series needs {counted(settings.min_dates, 'date')}"),
            ("Exclusions", listing(screen.sample.excluded, 12) or "none"),
            ("Units", str(stamp(screen)["units"])),
            ("Errors", f"{self.errors.label}, at the {percent(settings.level)} level"),
            ("Replications", f"N = {settings.replications}"),
            *closing_facts(screen, settings.seed, screen.sample.notes),
        ]

    def source(self) -> str:
        screen, settings = self.screen, self.screen.settings
        text = (
            f"{capitalized(screen.sample.frequency)} data {screen.fingerprint}; exactalpha {screen.version}"
        )
        if len(screen.luck):
            text += f", with {settings.replications} replications and seed {settings.seed}"
        return f"{text}."


class SheetOutline(ScreenOutline):
    def __init__(self, screen: AlphaScreen) -> None:
        super().__init__(screen)
        assert screen.sheet is not None
        self.sheet, self.row = screen.sheet, screen.table.iloc[0]
        self.is_stale = sentences.is_stale(screen, self.sheet)
        self.stale_prices = Finding("Stale prices", sentences.stale_prices(screen, self.sheet))

    def title(self) -> str:
        row = self.row
        return f"{row.name} against {sentences.model(self.screen)}, {row['start']} to {row['end']}"

    def headline(self) -> list[Finding]:
        answer = Finding("Answer", sentences.alpha_of_one(self.screen))
        return [answer, self.stale_prices] if self.is_stale else [answer]

    def key_figures(self) -> list[KeyFigure]:
        row, sample, unit = self.row, self.screen.sample, time_unit(self.screen.sample)

        return [
            KeyFigure("Alpha", f"{yearly(row['alpha'], sample)}%", unit, interval_text(row, sample)),
            KeyFigure("p-value", p_text(row["p_value"]), "", f"{self.errors.label} t"),
            KeyFigure("Tracking error", f"{100 * row['tracking_error']:.1f}%", unit),
            KeyFigure("Information ratio", signed(row["information_ratio"]), unit),
        ]

    def charts(self) -> list[Chart]:
        return [
            Chart("Cumulative alpha", partial(figures.cumulative_figure, self.screen)),
            Chart("Rolling alpha", partial(figures.rolling_figure, self.screen)),
        ]

    def findings(self) -> list[Finding]:
        exposures = Finding("Exposures", sentences.exposures(self.screen))
        over_time = Finding("Over time", sentences.change(self.screen, self.sheet))
        return [exposures, over_time] if self.is_stale else [exposures, self.stale_prices, over_time]

    def table(self) -> Exhibit | None:
        return tables.fits_exhibit(self.screen, self.sheet)
