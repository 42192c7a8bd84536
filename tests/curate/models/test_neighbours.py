import numpy as np
import pytest

from medcurate.curate.models import neighbours as module
from medcurate.curate.models.neighbours import neighbours


def unit(vectors):
    return (vectors / np.linalg.norm(vectors, axis=1, keepdims=True)).astype(np.float32)


@pytest.fixture(scope="module")
def vectors():
    return unit(np.random.default_rng(0).normal(size=(2000, 16)))


def test_the_nearest_is_found_and_is_never_the_vector_itself(vectors):
    rows, found, cosines = neighbours(vectors, count=1)
    table = vectors @ vectors.T - 2 * np.eye(len(vectors))
    assert rows.tolist() == list(range(len(vectors)))
    assert found.tolist() == table.argmax(axis=1).tolist()
    assert cosines == pytest.approx(table.max(axis=1), abs=1e-5)


def test_padding_is_discarded(vectors, monkeypatch):
    monkeypatch.setattr(module, "RECALL", 0)
    _, found, _ = neighbours(vectors, vectors[:3], count=2000, at_least=-np.inf, exact=False)
    assert 0 < len(found) < 3 * 2000
    assert found.min() >= 0


def test_the_approximate_index_finds_close_vectors(vectors):
    queries = unit(vectors + np.random.default_rng(1).normal(scale=0.05, size=vectors.shape))
    rows, found, _ = neighbours(vectors, queries, count=1, at_least=0.9, exact=False)
    assert (rows == found).sum() >= 0.95 * len(vectors)


@pytest.mark.parametrize("own", [True, False])
def test_the_index_reads_as_many_lists_as_its_recall_needs(own):
    scattered = unit(np.random.default_rng(2).normal(size=(6000, 64)))
    queries = None if own else unit(np.random.default_rng(3).normal(size=(3000, 64)))
    truth, rough = (neighbours(scattered, queries, count=5, exact=exact) for exact in (True, False))
    assert np.isin(truth[0] << 32 | truth[1], rough[0] << 32 | rough[1]).mean() >= 0.95


def test_copies_get_no_more_than_count(vectors):
    rows, _, _ = neighbours(vectors[[0] * 9], count=2)
    assert np.bincount(rows).tolist() == [2] * 9


@pytest.mark.parametrize("size", [0, 1])
def test_too_few_vectors_have_no_neighbours(vectors, size):
    assert [len(part) for part in neighbours(vectors[:size])] == [0, 0, 0]


def test_where_openmp_clashes_another_process_searches(vectors, monkeypatch):
    expected = neighbours(vectors[:50], count=3)
    monkeypatch.setattr(module, "_openmp_clashes", lambda: True)
    monkeypatch.setattr(module, "_search", None)
    assert neighbours(vectors[:50], count=3)[1].tolist() == expected[1].tolist()
