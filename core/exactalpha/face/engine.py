"""Planning, running and saving studies, experiments, screens and sorts."""

from exactalpha.experiments.attempts import exact_and_usual_methods, experiment_choices
from exactalpha.experiments.power import MAX_TRIALS
from exactalpha.experiments.truths import OTHER_ERRORS, alphas_for_a_curve
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS, Simulation, require_whole
from exactalpha.presentation import Reported
from exactalpha.procedures.joint import explore
from exactalpha.procedures.joint.explore import NullDistribution
from exactalpha.screening.estimates import series_of
from exactalpha.screening.running import run_screen, sheet_of
from exactalpha.screening.settings import MOST_FACTOR_LAGS, ScreenSettings
from exactalpha.sorting.recipe import MOST_MONTHS, Recipe, cut_text, cuts_of
from exactalpha.sorting.running import USUAL_MODELS, run_sort
from exactalpha.sorting.signal_files import with_signals
from exactalpha.sorting.signals import signals_of
from exactalpha.study import warming
from exactalpha.study.forecasting import duration_text, forecast, grid_forecast
from exactalpha.study.planning import bare_plan, idle_in
from exactalpha.study.running import complete, with_separate_tests
from exactalpha.study.settings import RANGE, ROLLING, WHOLE, WINDOWS, Settings
from exactalpha.study.storage.archive import SUFFIX, opened, study_bytes
from exactalpha.study.storage.fields import check_fields, check_types
from exactalpha.study.storage.workspace import check_workspace
from exactalpha.study.tables.alphas import alphas_in
