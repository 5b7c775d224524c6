import multiprocessing
import os
import pickle
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest

import sparcsim

COMMAND = Path(sparcsim.__file__).with_name("sparcsim.exe")
CODE = sparcsim.Code(256, 1)


def message(code, *batch):
    return np.random.default_rng(1).integers(0, 2, (*batch, code.message_bits), np.uint8)


def noisy(samples, variance):
    return samples + np.sqrt(variance) * np.random.default_rng(2).standard_normal(samples.shape)


@pytest.mark.parametrize(
    "options, words",
    [
        ({}, ""),
        ({"table": 2, "seed": 7}, "--table 2 --seed 7"),
        ({"scheme": "nr", "crc": 16}, "--scheme nr --crc 16"),
        ({"increments": [0.25, 0.5], "peak_db": 6}, "--increments 0.25,0.5 --peak-db 6"),
        ({"field": "complex", "tuned_for": "rayleigh"}, "--field complex --tuned-for rayleigh"),
        ({"matrix": "identity"}, "--matrix identity"),
    ],
)
def test_samples_are_those_of_the_command(options, words, tmp_path):
    code = sparcsim.Code(1000, 1.25, **options)
    bits = message(code, 3)
    command = [COMMAND, "encode", "--raw", "-k", "1000", "-R", "1.25", *words.split(), "-", "-"]
    want = subprocess.run(command, input=bits.tobytes(), capture_output=True, check=True).stdout
    code.save(tmp_path / 'a "code".json')
    for same in (code, pickle.loads(pickle.dumps(code)), sparcsim.Code(code=tmp_path / 'a "code".json')):
        samples = same.encode(bits, rounds=len(code.round_ends))
        assert samples.tobytes() == want
        result = same.decode(noisy(samples, 0.03), 0.03)
        assert (result.bits == bits).all() and result.converged.all()
        assert ((result.llrs < 0) == bits).all()


@pytest.mark.parametrize("batch", [(), (1,), (2, 3), (0,), (4, 0)])
def test_any_leading_shape(batch):
    bits = message(CODE, *batch)
    result = CODE.decode(CODE.encode(bits), 0, extrinsic=True)
    assert np.array_equal(result.bits, bits)
    assert result.converged.shape == result.iterations.shape == batch
    assert result.extrinsic_mean.shape == (*batch, CODE.channel_uses)


def test_arrays_as_people_have_them():
    bits = message(CODE, 4)
    samples = CODE.encode(bits)
    for form in (bits.tolist(), bits.astype(bool), bits.astype(">i8"), np.asfortranarray(bits), bits * 1.0):
        assert np.array_equal(CODE.encode(form), samples)
    frozen = np.frombuffer(samples.tobytes(), np.float32).reshape(samples.shape)
    strided = np.repeat(samples, 2, axis=1)[:, ::2]
    pairs = np.asfortranarray(samples.view(np.complex64).astype(complex))
    for form in (samples.tolist(), samples.astype(">f8"), np.asfortranarray(samples), frozen, strided, pairs):
        for variance in (0.01, None, np.full((4, 1), 0.01), np.full(np.shape(form)[-1], 0.01)):
            assert np.array_equal(CODE.decode(form, variance).bits, bits)


def test_erased_samples_are_predicted():
    bits = message(CODE, 5)
    samples = CODE.encode(bits)
    received, variance = noisy(samples, 0.01), np.full(CODE.channel_uses, 0.01)
    received[:, :20], variance[:20] = 99, np.inf
    result = CODE.decode(received, variance, extrinsic=True)
    assert np.array_equal(result.bits, bits)
    assert np.mean((result.extrinsic_mean - samples)[:, :20] ** 2) < 0.05


def test_late_llrs_are_those_of_the_frames_as_they_were():
    received = noisy(CODE.encode(message(CODE, 40)), 0.25).astype(np.float32)
    early, late = CODE.decode(received, 0.25, llrs=True), CODE.decode(received, 0.25)
    received[:] = 0
    assert np.array_equal(pickle.loads(pickle.dumps(late)).llrs, early.llrs)
    assert 0 < early.converged.sum() < 40


def test_noise_alone_does_not_converge():
    assert not CODE.decode(noisy(np.zeros((20, CODE.channel_uses)), 1), 0.1).converged.any()


@pytest.mark.parametrize(
    "name, call",
    [
        ("bits", lambda: CODE.encode(np.zeros(255))),
        ("bits", lambda: CODE.encode(np.full(256, 2))),
        ("bits", lambda: CODE.encode(np.full(256, 256))),
        ("bits", lambda: CODE.encode(np.full(256, 0.5))),
        ("bits", lambda: CODE.encode("01")),
        ("rounds", lambda: CODE.encode(np.zeros(256), rounds=2)),
        ("received", lambda: CODE.decode(np.zeros(255), 1)),
        ("received", lambda: CODE.decode(np.full(256, np.nan), 1)),
        ("received", lambda: CODE.decode(np.full(256, 1e300), 1)),
        ("noise_variance", lambda: CODE.decode(np.zeros(256), -1)),
        ("noise_variance", lambda: CODE.decode(np.zeros(256), np.nan)),
        ("noise_variance", lambda: CODE.decode(np.zeros((3, 256)), np.ones(3))),
        ("threads", lambda: CODE.decode(np.zeros(256), 1, threads=-1)),
        ("message_bits", lambda: sparcsim.Code(0, 1)),
        ("rate", lambda: sparcsim.Code(256, float("nan"))),
        ("peak_db", lambda: sparcsim.Code(256, 1, peak_db=-3)),
        ("qam", lambda: sparcsim.Code(256, 1, qam=16)),
        ("colour", lambda: sparcsim.Code(256, 1, colour=1)),
        ("code", lambda: sparcsim.Code(code="missing.json")),
    ],
)
def test_bad_input_is_named(name, call):
    with pytest.raises(ValueError, match=name):
        call()


def test_a_plain_code_warns():
    with pytest.warns(UserWarning, match="section_size"):
        sparcsim.Code(512, 1, section_size=256)


def loop_back(code):
    return code.decode(code.encode(message(code, 50)), 0.01).bits


@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_multiprocessing(method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        for bits in pool.map_async(loop_back, [CODE] * 8).get(60):
            assert np.array_equal(bits, message(CODE, 50))


def test_ctrl_c_stops_a_batch():
    code = sparcsim.Code(6720, 1.6, schedule="flooding", max_iter=10000)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        code.decode(noisy(code.encode(message(code, 2000)), 0.2), 0.2)
    for thread in threading.enumerate():
        if thread.daemon:
            thread.join(30)
            assert not thread.is_alive()


def test_dropped_codes_are_freed():
    code = sparcsim.Code(64, 1)
    library, handle = code._handle.library, code._handle.value
    del code
    with pytest.raises(ValueError, match="freed"):
        library.call("sparc_code_free", handle)


def test_a_detector_of_ones_own_gets_llrs_in_and_out():
    code, rng = sparcsim.Code(400, 1, scheme="nr", qam=16), np.random.default_rng(1)
    bits = rng.integers(0, 2, (5, 400))
    signs = 1.0 - 2 * code.coded_bits(bits)
    llrs = 2 * (signs + 0.6 * rng.standard_normal(signs.shape)) / 0.36
    result = code.decode_llrs(llrs)
    assert signs.shape == (5, 800) and (llrs * signs < 0).mean() > 0.03
    assert (result.bits == bits).all() and result.converged.all()
    assert (result.extrinsic_llrs * signs > 0).mean() > 0.9
    with pytest.raises(ValueError, match="only nr"):
        sparcsim.Code(400, 1).decode_llrs(llrs)


def test_an_erased_sample_may_be_nan():
    code = sparcsim.Code(200, 0.5, field="complex")
    received, variances = code.encode(np.ones(200)).view(np.complex64), np.full(200, 0.1)
    received[::10], variances[::10] = np.nan, np.inf
    assert code.decode(received, variances).bits.all()
    with pytest.raises(ValueError, match="received"):
        code.decode(received, 0.1)


def test_a_rate_in_float32_gets_a_warning():
    with pytest.warns(UserWarning, match="rate: the float32 1.6"):
        assert sparcsim.Code(300, np.float32(1.6)).channel_uses == 187


def test_a_hopeless_code_gets_a_warning():
    with pytest.warns(UserWarning, match="cannot work at any snr"):
        sparcsim.Code(1000, 0.8, scheme="nr", qam=4, rv=2)


def test_arrays_stand_for_the_files_of_matrices():
    sparse = pytest.importorskip("scipy.sparse")
    hamming = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    codes = [sparcsim.Code(rate=0.5, outer=h) for h in (hamming, hamming.tolist(), sparse.coo_matrix(hamming))]
    assert all(
        code.message_bits == 4 and (code.encode([1, 0, 1, 1]) == codes[0].encode([1, 0, 1, 1])).all() for code in codes
    )
    coupled = sparcsim.Code(rate=1, L=64, B=16, design=np.array([[1, 0.2], [1, 1]]))
    assert pickle.loads(pickle.dumps(coupled)).decode(coupled.encode(np.ones(256)), 0.01).bits.all()
    with pytest.raises(ValueError, match="^outer: its shape"):
        sparcsim.Code(rate=0.5, outer=np.ones(3))
