"""Keep the results of separate tests in the cache, so that a run goes on where it was stopped.

A result is stored as the records of a saved study, less its sample. So any test that can be saved resumes.
"""

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy

from exactalpha._version import __version__, is_built_in
from exactalpha.data.sample import Sample
from exactalpha.errors import Caution
from exactalpha.montecarlo import sweep
from exactalpha.montecarlo.execution.cache import shared_cache
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.pvalues import inexact_level
from exactalpha.procedures.base.options import Options, exactness_notes
from exactalpha.procedures.base.registry import DEFINED_IN, TESTS
from exactalpha.procedures.base.separate import SeparateTest, separate_tests
from exactalpha.study.storage.records import Decoder, Encoder


def assessed(
    test: SeparateTest,
    names: Sequence[str],
    sample: Sample,
    options: Options,
    simulation: Simulation,
    progress: Progress,
) -> Any:
    """Return what `test.assess` gives, from the cache if it is there."""
    progress(0.0)  # a test that simulates nothing would never hear of an interruption
    if not test.uses_families:
        options = dataclasses.replace(options, families=())
    modules = [DEFINED_IN[name] for name in names] + [type(family).__module__ for family in options.families]
    if not (simulation.cache and all(map(is_built_in, modules))):
        return test.assess(names, sample, options, simulation, progress)
    key = _key(test, names, sample, options, simulation)
    if (content := shared_cache().get(key)) is not None and (result := _decoded(content, sample)) is not None:
        _warn_again(result, names, options.level, simulation.replications)
        return result
    result = test.assess(names, sample, options, simulation, progress)
    if (content := _encoded(result, sample)) is not None:
        shared_cache().put(key, content)
    return result


def _key(
    test: SeparateTest, names: Sequence[str], sample: Sample, options: Options, simulation: Simulation
) -> str:
    """Digest all that a result depends on. It holds words too, so names, notes and our version count."""
    parts = (
        (sweep.ALGORITHM_VERSION, __version__, np.__version__, scipy.__version__),
        [TESTS[name] for name in names],
        [field.name for field in dataclasses.fields(test.result_type)],
        (options, int(simulation.replications), int(simulation.seed)),
        (sample.fingerprint, sample.frequency, sample.gaps, list(map(str, sample.excluded))),
        (sample.dropped_portfolios, sample.dropped_dates),
        [(str(note), isinstance(note, Caution)) for note in sample.notes],
    )
    digest = hashlib.sha256(ascii(parts).encode())
    if sample.risk_free is not None:
        digest.update(sample.risk_free.to_numpy(float).tobytes())
    return digest.hexdigest()


class _ExactEncoder(Encoder):
    """An encoder that refuses what would come back altered, since the cache must change no result."""

    def value(self, value: Any) -> Any:
        if not _is_kept_exactly(value):
            raise TypeError(f"This {type(value).__name__} cannot be stored exactly.")
        return super().value(value)


def _is_kept_exactly(value: Any) -> bool:
    if isinstance(value, pd.DataFrame):
        columns = [column for _, column in value.items()]
        return all(map(_has_plain_values, [value.index, value.columns, *columns]))
    if isinstance(value, pd.Series):
        return _has_plain_values(value.index) and _has_plain_values(value)
    if isinstance(value, pd.Index):
        return _has_plain_values(value)
    if isinstance(value, Mapping):
        return all(isinstance(name, str) for name in value)
    return type(value) is tuple or not isinstance(value, tuple)


def _has_plain_values(values: pd.Series | pd.Index) -> bool:
    if isinstance(values, pd.PeriodIndex) or values.dtype in (np.float64, np.int64, np.bool_):
        return True
    return values.dtype.kind == "O" and set(map(type, values.tolist())) <= {str}


def _encoded(result: Any, sample: Sample) -> bytes | None:
    encoder = _ExactEncoder(known=[sample])
    try:
        reference = encoder.value(result)
    except (TypeError, KeyError):  # it holds what no record can, and is computed each time
        return None
    return json.dumps([reference, encoder.records], separators=(",", ":")).encode()


def _decoded(content: bytes, sample: Sample) -> Any:
    """Return the result, or None if the records no longer fit their classes."""
    reference, records = json.loads(content)
    try:
        result = Decoder(records, known=[sample]).value(reference)
    except (KeyError, TypeError, ValueError):
        return None
    originals = {note: note for note in sample.notes}  # a doubt has remedies, which no record holds
    return dataclasses.replace(result, notes=tuple(originals.get(note, note) for note in result.notes))


def _warn_again(result: Any, names: Sequence[str], level: float, replications: int) -> None:
    """Warn again of a level that does not suit the replications, if `assess` did."""
    tests = [test for name in names for test in separate_tests([name])]
    cutoffs = [level, *(test.trial_cutoff(level) for test in tests)]
    if inexact_level(cutoffs, replications) in result.notes:
        exactness_notes(cutoffs, replications)
