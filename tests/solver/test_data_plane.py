"""An examination in the data's own z-plane."""

import numpy as np
import pytest

import toda

DATA = toda.preset("two-solitons")
FAR = toda.InitialData.from_arrays(DATA.a, DATA.b, DATA.first + 700)


@pytest.mark.parametrize("data", [DATA, FAR], ids=["near", "far"])
@pytest.mark.parametrize(("n", "t"), [(11, 30), (-11, 30), (11, -30), (-11, -30)])
def test_the_picture_is_that_of_the_data(data, n, t):
    s = toda.scatter(data)
    solved = toda.examine(data, s.centre + n, t)
    own = solved.in_data_plane()
    assert own.poles == pytest.approx(s.zeta)
    assert solved.poles == pytest.approx(np.sort(np.sign(n * t) * s.zeta))
    assert own.marks["z0"] == pytest.approx(toda.stationary_points(n, t)[0])
    assert ("R₋" in own.problem) == ("R_-" in own.stages[0].formulas["J"]) == (n < 0)
    assert (str(s.centre) in own.problem) == (data is FAR)

    z = np.array([0.3 + 0.6j, -1.2 + 0.4j])
    assert own.exponent(z) == pytest.approx((t * (z - 1 / z) + 2 * n * np.log(z)).real)
    z, jumps = own.stages[0].curves[0].sample([0.2, 0.7])
    reflection = s.reflection(z)
    if n < 0:
        reflection = -s.reflection(1 / z) * s.transmission(z) / s.transmission(1 / z)
    wave = np.exp(np.sign(n) * (t * (z - 1 / z) + 2 * (n + s.centre) * np.log(z)))
    assert jumps[:, 1, 0] == pytest.approx(reflection * wave)
