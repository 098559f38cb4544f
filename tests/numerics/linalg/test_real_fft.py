import numpy as np
import pytest

from etlbench.numerics.linalg.real_fft import irfft, rfft


@pytest.mark.parametrize("length", [64, 101, 202])
@pytest.mark.parametrize("rows", [3, 4])
def test_pairs_of_rows_transform_as_single_ones(length, rows):
    values = np.random.default_rng(0).standard_normal((rows, length))
    spectra = np.fft.rfft(values)
    np.testing.assert_allclose(rfft(values), spectra, atol=1e-12)


@pytest.mark.parametrize("length", [64, 101, 202])
@pytest.mark.parametrize("rows", [3, 4])
def test_the_inverse_ignores_surplus_frequencies(length, rows):
    values = np.random.default_rng(0).standard_normal((rows, length))
    spectra = np.fft.rfft(values)
    np.testing.assert_allclose(irfft(np.pad(spectra, [(0, 0), (0, 9)]), length), values, atol=1e-12)


@pytest.mark.parametrize("length", [64, 101, 202])
@pytest.mark.parametrize("rows", [3, 4])
def test_the_inverse_takes_missing_frequencies_as_zero(length, rows):
    values = np.random.default_rng(0).standard_normal((rows, length))
    spectra = np.fft.rfft(values)
    low = spectra[:, :7]
    np.testing.assert_allclose(irfft(low, length), np.fft.irfft(low, length), atol=1e-12)
