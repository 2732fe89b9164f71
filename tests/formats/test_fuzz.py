import pytest
from hypothesis import given
from hypothesis import strategies as st

from validation.real_data.fuzz import EXAMPLES, attempt, damaged


@pytest.mark.parametrize("kind", EXAMPLES)
@given(rng=st.randoms(use_true_random=True))
def test_damaged_files_end_in_a_result_or_an_input_error(kind, rng):
    assert attempt(kind, damaged(EXAMPLES[kind].encode(), rng)) in (True, False)


def test_a_row_of_very_many_cells():
    assert not attempt("ranking", b"name,score\na" + b",1," * 20_000)
