import math

import numpy as np
import pytest

import sparcsim


def test_limits_have_shannons():
    rows = sparcsim.limits([64, 256], 1, fer=1e-3)
    assert [row["message_bits"] for row in rows] == [64, 256]
    assert rows[0]["capacity_db"] == pytest.approx(10 * math.log10(1.5))


def test_run_gives_a_row_for_each_point():
    low, high = sparcsim.run(256, 1, ebn0=[0, 9], frames=50, errors=0)
    assert (low["frames"], low["fer"], high["fer"]) == (50, 1, 0)


def test_required_lies_above_the_converse():
    rows = sparcsim.required(256, 1, fer=0.1, width=0.5, scheme=["sparc", "nr"])
    assert [row["scheme"] for row in rows] == ["sparc", "nr"]
    assert all(row["converse_db"] < row["ebn0_db"] < 5 for row in rows)


def test_a_bad_keyword_is_named():
    with pytest.raises(ValueError, match="adc_bits"):
        sparcsim.run(256, 1, adc_bits=99)


@pytest.mark.parametrize("empty", [[], (), range(0), np.arange(5, 1), iter([])])
def test_an_empty_sweep_is_refused(empty):
    with pytest.raises(ValueError, match="ebn0: the sweep is empty"):
        sparcsim.run(200, 1, ebn0=empty)


def test_a_run_passes_on_that_a_code_cannot_work():
    with pytest.warns(UserWarning, match="cannot work at any snr"):
        sparcsim.run(1000, 1.5, scheme="nr", qam=4, ebn0=30, frames=1)
