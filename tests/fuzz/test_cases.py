import pytest

from tests.fuzz.cases import CASES, is_right


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_a_few_cases_of_each_kind(case, tmp_path):
    numbers = range(2 * CASES[case])
    assert all(is_right("test", number, tmp_path, {case: 1}) for number in numbers)
