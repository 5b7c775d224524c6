import numpy as np
import pytest

import sparcsim


def sparse(*shape, density=0.1):
    rng = np.random.default_rng(3)
    return rng.standard_normal(shape) * (rng.random(shape) < density)


@pytest.mark.parametrize("signal", [sparse(2048), sparse(2, 3, 1000), sparse(2, 1024) * (1 + 2j), sparse(0, 64)])
def test_sparse_signals_come_back(signal):
    result = sparcsim.recover(sparcsim.measure(signal, 0.5, seed=4), signal.shape[-1], seed=4)
    assert result.converged.shape == signal.shape[:-1] and result.converged.all()
    np.testing.assert_allclose(result.signal, signal, atol=1e-3)


def test_too_few_measurements_do_not_converge():
    assert not sparcsim.recover(sparcsim.measure(sparse(2048, density=0.5), 0.2), 2048).converged


def test_a_dense_matrix_is_used_as_given():
    matrix, signal = np.random.default_rng(5).standard_normal((100, 200)) / 14, sparse(200)
    measurements = sparcsim.measure(signal, matrix=matrix)
    np.testing.assert_allclose(measurements, matrix @ signal, atol=1e-5)
    np.testing.assert_allclose(sparcsim.recover(measurements, 200, matrix=matrix).signal, signal, atol=1e-3)


def test_a_picture():
    picture = np.add.outer(np.sin(np.arange(48) / 9), np.cos(np.arange(64) / 7))
    result = sparcsim.recover(sparcsim.measure(picture, 0.4, shape=(48, 64)), (48, 64))
    assert np.mean((result.signal - picture) ** 2) < 1e-3


@pytest.mark.parametrize(
    "name, call",
    [
        ("signal", lambda: sparcsim.measure([1, np.nan])),
        ("alpha", lambda: sparcsim.measure(sparse(64), -1)),
        ("matrix", lambda: sparcsim.measure(sparse(64), matrix=np.ones((3, 65)))),
        ("rho", lambda: sparcsim.recover(np.ones(32), 64, rho=2)),
        ("shape", lambda: sparcsim.recover(np.ones(32), 0)),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=name):
        call()
