"""Nothing is simulated twice, the cache stays within its bounds, and damage does no harm."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import exactalpha as ea
import support
from exactalpha.montecarlo import sweep, units
from exactalpha.montecarlo.execution import cache

SAMPLE = support.sample(1, "t", (5,))


def run(kappas=(4, 6), sample=SAMPLE, **options):
    return ea.efficiency_test(sample, family=ea.StudentT(kappas), **options).surface


def restart():
    """Forget what is in memory, as a new process would."""
    cache._cache_in.cache_clear()


def test_repeats_new_levels_and_added_points_simulate_nothing_twice(simulated_points):
    first = run()
    assert run().equals(first)
    restart()
    assert run().equals(first)
    run(level=0.1)
    run(method="mmc", workers=1)
    ea.fit_test(SAMPLE, family=ea.StudentT([4, 6]))
    run((4, 5, 6))
    run(sample=support.sample(1, "t", (5,)))  # equal content in another object
    assert simulated_points == [(4,), (6,), (5,)]


@pytest.mark.parametrize("change", ["seed", "replications", "returns", "factors", "version"])
def test_what_affects_a_p_value_is_in_the_key(change, simulated_points, monkeypatch):
    run()
    returns, factors = support.model(1, "t", (5,))
    returns[3, 1] += 1e-9 * (change == "returns")
    factors[3, 0] += 1e-9 * (change == "factors")
    monkeypatch.setattr(sweep, "ALGORITHM_VERSION", sweep.ALGORITHM_VERSION + (change == "version"))
    options = {"seed": {"seed": 2}, "replications": {"replications": 199}}.get(change, {})
    run(sample=ea.load(returns, factors), **options)
    assert simulated_points == [(4,), (6,)] * 2


def test_without_the_cache_nothing_is_kept_or_reused(simulated_points, cache_folder):
    run(cache=False)
    assert not cache_folder.exists()
    run()
    run(cache=False)
    assert len(simulated_points) == 6


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:-9], lambda b: b[::-1], lambda b: b[:32] + b[32:].replace(b"[0.", b"[1.")],
    ids=["emptied", "cut short", "scrambled", "a digit changed"],
)
def test_a_damaged_entry_is_recomputed_and_mended(damage, simulated_points, cache_folder):
    expected = run()
    [entry] = cache_folder.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        restart()
        assert run().equals(expected)
    assert len(simulated_points) == 4


def test_an_unusable_folder_leaves_the_memory_working(simulated_points, cache_folder):
    cache_folder.write_text("a file where the folder should be")
    assert run().equals(run())
    assert len(simulated_points) == 2


def test_an_interrupted_run_keeps_its_finished_points(simulated_points, monkeypatch):
    def interrupt(share):
        if share > 0.6:
            raise KeyboardInterrupt

    monkeypatch.setattr(units, "SLICE_NUMBERS", 1)
    with pytest.raises(KeyboardInterrupt):
        run((3, 4, 5, 6), progress=interrupt)
    assert simulated_points == [(3,), (4,)]
    restart()
    run((3, 4, 5, 6))
    assert simulated_points == [(3,), (4,), (5,), (6,)]


def test_concurrent_runs_agree_and_all_keep_their_points(simulated_points):
    grids = [(3, 4), (5, 6), (7, 8), (9, 10)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(run, grids))
    restart()
    assert all(run(grid).equals(found) for grid, found in zip(grids, together, strict=True))
    assert len(simulated_points) == 8


def test_the_disk_is_bounded_and_drops_the_least_recently_used(tmp_path):
    (tmp_path / "notes.txt").write_text("not ours")
    store = cache.Cache(tmp_path, memory_bytes=0, disk_bytes=100_000)
    for number in range(30):
        store.put(f"k{number}", bytes(10_000))
        os.utime(tmp_path / f"k{number}.exactalpha", (number, number))
        assert store.get("k0") is not None
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 100_000
    assert store.get("k1") is None
    assert store.get("k29") is not None
    assert (tmp_path / "notes.txt").exists()


def test_the_memory_is_bounded(tmp_path):
    store = cache.Cache(tmp_path, memory_bytes=25, disk_bytes=0)
    for key in "abac":
        store.put(key, bytes(10))
    assert [store.get(key) is not None for key in "abc"] == [True, False, True]
