"""Results as sentences, tables, figures and files."""

from exactalpha.presentation import own_figure
from exactalpha.report.export.csv_files import MARKED, csv_text
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.export.webpage import grid_html, key_figures_html, table_html
from exactalpha.report.export.workbook import table_workbook
from exactalpha.report.figures.alphas import grid_figure
from exactalpha.report.figures.explorer import fitting_region, null_figure, paired_figure
from exactalpha.report.figures.findings import findings_figure, tests_heatmap
from exactalpha.report.figures.portfolios import autocorrelation_figure
from exactalpha.report.figures.sample import cumulative_figure
from exactalpha.report.figures.sets import sets_figure
from exactalpha.report.figures.timeline import timeline_figure
from exactalpha.report.outlines import outline_of
from exactalpha.report.outlines.outline import Outline
from exactalpha.report.screen.sentences import among_the_others
from exactalpha.report.screen.tables import sortable_table
from exactalpha.report.sort.figures import curve_figure
from exactalpha.report.tables.alphas import alphas_exhibit
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.exhibits import joint_exhibit
from exactalpha.report.tables.first_look import first_look, grid_so_far
from exactalpha.report.tables.models import alphas_across, models_exhibit, rejections_table
from exactalpha.report.tables.pairs import factor_spanning_exhibits, pairs_exhibit, ranking_sentence
from exactalpha.report.tables.portfolios import equations_text, intervals_exhibit, portfolio_table
from exactalpha.report.tables.rates import most_rejecting, rates_exhibit
from exactalpha.report.tables.sample_tables import overview, preview_table, sources_table, statistics_table
from exactalpha.report.tables.side_by_side import methods_table, p_value_table, sets_table, tidy_sets_at
from exactalpha.report.tables.verdicts import Grid, grid_legend, more_replications, verdict_grid
from exactalpha.report.text.caveats import OVERLAP, close_call_sentence, reasons
from exactalpha.report.text.conclusions import (
    by_family,
    conclusion,
    finer_sentence,
    over_periods,
    power_sentence,
)
from exactalpha.report.text.dependence import diagnostics_sentence, has_arch, rejection_lines, unchecked
from exactalpha.report.text.numbers import sizes_text
from exactalpha.report.text.windows import rejecting_windows
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.report.writeups.separate import writeup_of
