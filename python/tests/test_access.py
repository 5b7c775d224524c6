import pickle

import numpy as np
import pytest

import sparcsim


@pytest.fixture(scope="module")
def code():
    return sparcsim.AccessCode(10, message_bits=64, channel_uses=4000, seed=3)


def as_set(bits):
    return {bytes(row) for row in bits}


def test_a_batch_with_different_numbers_of_senders(code):
    rng = np.random.default_rng(1)
    bits = rng.integers(2, size=(3, 10, 64), dtype=np.uint8)
    codewords = code.encode(bits)
    assert np.allclose(codewords.sum(1), code.superpose(bits), atol=1e-4)
    assert np.allclose((codewords**2).mean(-1), 1, atol=1e-3)
    variance = 4000 / (2 * 64 * 10**0.5)
    senders = [10, 4, 0]
    received = [codewords[i, :count].sum(0) + rng.normal(0, variance**0.5, 4000) for i, count in enumerate(senders)]
    lists = code.decode(received, variance)
    assert lists.count.tolist() == senders
    for i, count in enumerate(senders):
        assert as_set(lists.bits[i, :count]) == as_set(bits[i, :count])
        assert (lists.confidence[i, :count] > 0.9).all() and not lists.confidence[i, count:].any()
    one = code.decode(received[1], variance)
    assert one.bits.shape == (4, 64) and code.decode(received[0], variance, most=3).count == 3
    assert code.decode(np.zeros((0, 4000)), 1).bits.shape == (0, 0, 64)
    assert not code.superpose(np.zeros((0, 64))).any()


def test_a_code_survives_a_file_and_a_pickle(code, tmp_path):
    code.save(tmp_path / "code.json")
    bits = np.arange(64) % 2
    for copy in sparcsim.AccessCode(code=tmp_path / "code.json"), pickle.loads(pickle.dumps(code)):
        assert copy.users == 10 and np.array_equal(copy.encode(bits), code.encode(bits))


def test_bad_input_is_named(code):
    for name, call in {
        "users": lambda: sparcsim.AccessCode(2001),
        "message_bits": lambda: sparcsim.AccessCode(message_bits=8),
        "bits": lambda: code.encode(np.full(64, 2)),
        "received": lambda: code.decode(np.zeros(4000, complex), 1),
        "noise_variance": lambda: code.decode(np.zeros(4000), -1),
        "most": lambda: code.decode(np.zeros(4000), 1, most=-1),
    }.items():
        with pytest.raises(ValueError, match=name):
            call()
    with pytest.warns(UserWarning, match="most messages to be lost"):
        sparcsim.AccessCode(2000)


def test_the_table_and_its_limits():
    (row,) = sparcsim.access(5, message_bits=32, channel_uses=1000, ebn0=6, frames=4)
    assert (row["users"], row["frames"], row["missed"]) == (5, 4, 0)
    assert sparcsim.limits(users=100)[0]["achievable_db"] == pytest.approx(0.35, abs=0.02)
