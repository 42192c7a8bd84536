import numpy as np
import pytest

from medcurate import MedcurateError
from medcurate.store.db.spill import Spill, chained, length

DTYPES = {"number": np.int64, "wide": (np.uint8, 3)}


def filled(folder, rng, at_once, **binning):
    spill, numbers = Spill(folder, DTYPES, at_once, **binning), rng.integers(200, size=rng.integers(1, 120))
    for part in np.split(numbers, np.sort(rng.integers(len(numbers), size=5))):
        spill.add(number=part, wide=np.stack([part] * 3, axis=1))
        list(spill)  # Reading between two additions must not disturb the order.
    return spill, numbers


@pytest.mark.parametrize("seed", range(10))
def test_each_bin_comes_whole_and_in_order_or_in_bounded_pieces(tmp_path, seed):
    rng = np.random.default_rng(seed)
    at_once = int(rng.integers(1, 40))
    spill, numbers = filled(tmp_path, rng, at_once, bins=7, bin_of=lambda columns: columns["number"] % 7)
    seen = 0
    for low, high in spill.ranges():
        whole, pieces = spill.read((low, high)), list(spill.pieces((low, high)))
        assert length(whole) <= at_once or high == low + 1
        assert max(map(length, pieces)) <= at_once
        assert chained(pieces)["wide"].tolist() == whole["wide"].tolist() == [[n] * 3 for n in whole["number"]]
        for each in range(low, high):
            assert whole["number"][whole["number"] % 7 == each].tolist() == numbers[numbers % 7 == each].tolist()
        seen += length(whole)
    assert seen == len(spill) == len(numbers)


@pytest.mark.parametrize("seed", range(10))
def test_one_bin_is_an_array(tmp_path, seed):
    rng = np.random.default_rng(seed)
    spill, numbers = filled(tmp_path, rng, int(rng.integers(1, 40)))
    places = rng.integers(len(numbers), size=30)
    assert spill.take("wide", places)[:, 2].tolist() == numbers[places].tolist()
    assert chained(list(spill.blocks("number")))["number"].tolist() == numbers.tolist()


def test_its_file_is_made_in_the_folder_and_has_no_name_there(tmp_path):
    spill = Spill(tmp_path, {"number": np.int64}, 2)
    spill.add(number=np.arange(9))
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    with pytest.raises(MedcurateError, match="Cannot use the workspace"):
        Spill(tmp_path / "file", {"number": np.int64}, 2).add(number=np.arange(9))
