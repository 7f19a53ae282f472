import numpy as np
import pytest
from scipy.linalg import eigvalsh_tridiagonal

import toda
from tests.solver.tables import REFERENCES, table


@pytest.mark.parametrize("name", REFERENCES)
def test_reference_values(name):
    scattering = toda.scatter(toda.preset(name))
    zeta, gamma = table(name, "bound-states.csv").T
    assert scattering.zeta == pytest.approx(zeta, abs=1e-14)
    assert scattering.gamma == pytest.approx(gamma, rel=1e-10, abs=0)
    assert scattering.eigenvalues == pytest.approx((zeta + 1 / zeta) / 2, abs=1e-13)
    z, reflection, transmission = table(name, "coefficients.csv").view(complex).T
    assert np.abs(scattering.reflection(z) - reflection).max() < 1e-10
    assert np.abs(scattering.transmission(z) - transmission).max() < 1e-10
    assert scattering.centre == 0


def test_band_edges_and_shapes():
    resonant = toda.scatter(toda.preset("resonant"))
    assert resonant.reflection(1) == pytest.approx(0.6)
    assert resonant.reflection(-1) == pytest.approx(-1)
    assert resonant.transmission(np.full((2, 3), 1j)).shape == (2, 3)
    assert abs(resonant.inverse_transmission(resonant.zeta)) < 1e-15


@pytest.mark.parametrize("step", [1e-3, 1e-7, 1e-11])
def test_an_eigenvalue_is_found_as_soon_as_it_is_born(step):
    def count(b):
        return len(toda.scatter(toda.InitialData.from_arrays([0.5, 0.5], [-0.5, b])).zeta)

    assert (count(0.25 - step), count(0.25), count(0.25 + step)) == (1, 1, 2)


@pytest.mark.parametrize(
    "b", ["3exp(-n^2/60)", "exp(-(n-20)^2) + exp(-(n+20)^2)", "2sin(n)exp(-n^2/30)"]
)
def test_eigenvalues_match_a_long_matrix(b):
    data = toda.InitialData.from_formulas(a="1/2", b=b)
    a, b = data.at(np.arange(-1500, 1500))
    spectrum = eigvalsh_tridiagonal(b, a[:-1])
    assert np.sort(toda.scatter(data).eigenvalues) == pytest.approx(
        spectrum[np.abs(spectrum) > 1], abs=1e-11
    )


def test_translation_multiplies_by_powers_of_z():
    a, b, z = [0.7, 0.4], [0.3, -0.2], np.exp(0.4j)
    near, far = (toda.scatter(toda.InitialData.from_arrays(a, b, first)) for first in (0, 50))
    assert far.reflection(z) == pytest.approx(near.reflection(z) * z**-100, abs=1e-12)
    assert far.gamma == pytest.approx(near.gamma * near.zeta**-100, rel=1e-12)


def test_speeds_follow_the_solitons():
    data = toda.preset("two-solitons")
    for speed in toda.scatter(data).speeds:
        sites = round(1e5 * speed) + np.arange(-15, 16)
        assert toda.profile(data, sites, 1e5).a.max() > 0.52
