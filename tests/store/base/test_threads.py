import time

import pytest

from medcurate.store.base.threads import in_the_background, in_threads


@pytest.mark.parametrize("count", [0, 1, 2, 9])
def test_results_come_in_order(count):
    def slow_at_first(number):
        time.sleep(0.02 * (number == 0))
        return -number

    assert list(in_threads(slow_at_first, range(count))) == [(number, -number) for number in range(count)]


def test_what_came_before_an_error_is_delivered_and_little_after_it_is_taken():
    items, delivered = iter(range(-3, 100)), []
    with pytest.raises(ZeroDivisionError):
        for item, _ in in_threads(lambda number: 1 / number, items):
            delivered.append(item)
    assert delivered == [-3, -2, -1]
    assert next(items) < 10


def test_items_are_used_in_order_in_the_background_and_the_last_failure_is_not_lost():
    used = []
    in_the_background(used.append, range(50))
    assert used == list(range(50))
    with pytest.raises(ZeroDivisionError):
        in_the_background(lambda number: 1 / number, [2, 1, 0])
