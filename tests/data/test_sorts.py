"""Two-way sorts are known by their portfolios' names."""

import itertools

import pytest

import exactalpha as ea
from exactalpha.data.sorts import two_way_grid


@pytest.mark.parametrize("pattern", ["S{}V{}", "ME{} OP{}", "size_{}_bm_{}", "{}-{}"])
def test_names_find_their_cells_in_any_order(pattern):
    rows = [[pattern.format(row, column) for column in range(1, 11)] for row in (1, 2, 3)]
    assert two_way_grid(sorted(itertools.chain(*rows), reverse=True)).to_numpy().tolist() == rows


def test_frenchs_corners_and_a_missing_portfolio():
    names = ["SMALL LoBM", "ME1 BM2", "SMALL HiBM", "BIG LoBM", "ME2 BM2", "BIG HiBM"]
    grid = two_way_grid(names)
    assert grid.to_numpy().tolist() == [names[:3], names[3:]]
    assert (list(grid.index), list(grid.columns)) == (["ME1", "ME2"], ["BM1", "BM2", "BM3"])
    assert two_way_grid(names[:-1]).to_numpy().tolist() == [names[:3], [*names[3:5], None]]


@pytest.mark.parametrize(
    "names",
    [
        ["NoDur", "Durbl", "Manuf", "Enrgy"],
        ["Lo 10", "Dec 2", "Dec 3", "Hi 10"],
        ["10001", "10002", "20001", "20002"],
        ["S1V1", "S2V2", "S3V3", "S4V4"],
        ["S1V1", "S1V2", "S2M1", "S2M2"],
        ["S1V1", "S1V2", "S2V1", "S2V2", "Market"],
    ],
)
def test_other_names_are_no_grid(names):
    assert two_way_grid(names) is None


def test_frenchs_file_is_five_by_five(real_data):
    names = list(ea.read(real_data / "french/25_Portfolios_5x5.CSV").values)
    grid = two_way_grid(names)
    assert grid.shape == (5, 5) and grid.to_numpy().ravel().tolist() == names
