import numpy as np
import pytest

import sparcsim


def normal(rng, *shape):
    return rng.standard_normal(shape) + 1j * rng.standard_normal(shape)


def send(code, rng, h, noise_variance, frames):
    bits = rng.integers(0, 2, (frames, code.message_bits))
    x = code.encode(bits).view(np.complex64).reshape(frames, -1, h.shape[-1], 1)
    y = (h @ x)[..., 0]
    return bits, y + np.sqrt(noise_variance) * normal(rng, *y.shape)


@pytest.mark.parametrize("scheme", ["sparc", "nr"])
@pytest.mark.parametrize("shape", [(3, 2), (240, 3, 2), (4, 1, 3, 2), (4, 240, 3, 2)])
def test_a_channel_broadcasts(scheme, shape):
    rng, code = np.random.default_rng(1), sparcsim.Code(960, 1, scheme=scheme, tuned_for="mimo", field="complex")
    h = normal(rng, *shape) * 1e-6
    bits, y = send(code, rng, h, 1e-15, 4)
    result = code.decode(y, 1e-15, channel=h)
    assert (result.bits == bits).all() and result.converged.all()
    assert ((result.llrs < 0) == bits).all()


@pytest.mark.parametrize(("scheme", "snr_db"), [("sparc", 13.5), ("nr", 15.2)])
def test_the_joint_receiver_decodes_where_equalising_once_fails(scheme, snr_db):
    right = {}
    for receiver in ("joint", "once"):
        rng, noise_variance = np.random.default_rng(2), 10 ** (-snr_db / 10)
        code = sparcsim.Code(6000, 1.5, scheme=scheme, receiver=receiver, tuned_for="mimo", field="complex")
        h = normal(rng, 5, 500, 4, 4) / np.sqrt(8)
        bits, y = send(code, rng, h, noise_variance, 5)
        right[receiver] = (code.decode(y, noise_variance, channel=h).bits == bits).all(axis=-1).sum()
    assert right == {"joint": 5, "once": 0}


def test_a_bad_channel_is_refused():
    code, y, h = sparcsim.Code(960, 1), np.ones((240, 3)), np.ones((3, 2))
    for arguments, cause in [
        ((y, 1, h.T), "shapes"),
        ((y, 1, np.ones((7, 3, 2))), "broadcast"),
        ((y[1:], 1, h), "240 uses"),
        ((y, 1, h * np.nan), "nan"),
        ((y, None, h), "noise_variance"),
        ((y, -1, h), "-1"),
        ((y, 1, np.ones((3, 9))), "layers"),
    ]:
        with pytest.raises(ValueError, match=cause):
            code.decode(*arguments[:2], channel=arguments[2])


@pytest.mark.parametrize("scheme", ["sparc", "nr"])
def test_resume_goes_on_from_the_last_iteration(scheme):
    rng, code = np.random.default_rng(3), sparcsim.Code(2000, 1, scheme=scheme, max_iter=2, effort="quick")
    bits = rng.integers(0, 2, (3, 2000))
    y = code.encode(bits) + np.sqrt(0.19) * rng.standard_normal((3, code.channel_uses))
    result = code.decode(y, 0.19, resumable=True)
    assert not result.converged.any()
    for _ in range(15):
        result = result.resume(y, 0.19)
    assert result.converged.all() and (result.bits == bits).all()
    with pytest.raises(ValueError, match="keeps 3"):
        result.resume(y[:2], 0.19)
    with pytest.raises(ValueError, match="resumable"):
        code.decode(y, 0.19).resume(y, 0.19)


@pytest.mark.parametrize("receiver", ["joint", "once"])
@pytest.mark.parametrize("scheme", ["sparc", "nr"])
def test_dead_antennas_and_silence(scheme, receiver):
    rng, code = np.random.default_rng(4), sparcsim.Code(480, 0.5, scheme=scheme, receiver=receiver, field="complex")
    h = normal(rng, 240, 4, 2)
    h[:, 0] = 0
    h[::4, :, 1] = h[::4, :, 0]
    h[::7] = 0
    bits, y = send(code, rng, h, 0, 2)
    result = code.decode(y, 0, channel=h)
    assert (result.bits == bits).all() and result.converged.all()
    for received, channel in [(0 * y, h), (y, 0 * h), (0 * y, 0 * h), (y, h[::-1]), (normal(rng, *y.shape), h)]:
        for noise_variance in (0, 0.1):
            assert not code.decode(received, noise_variance, channel=channel).converged.any()
