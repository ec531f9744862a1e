import pytest

from coeval.memo import remember_last


def test_only_a_repeat_of_the_last_arguments_is_spared():
    calls = []
    total = remember_last(lambda numbers: calls.append(numbers) or sum(numbers))
    assert [total(numbers) for numbers in ([1, 2], [1, 2], [4], [1, 2])] == [3, 3, 4, 3]
    assert calls == [[1, 2], [4], [1, 2]]


def test_a_failure_is_not_remembered_as_the_last_result():
    inverse = remember_last(lambda number: 1 / number)
    assert inverse(2) == 0.5
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            inverse(0)
