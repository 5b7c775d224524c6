import math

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
