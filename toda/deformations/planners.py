"""The plan of each region. All take the data, the phase and the width of the lenses."""

import math

import numpy as np

from toda.deformations.g_function import Band
from toda.deformations.phase import Phase
from toda.deformations.plan import Circle, Plan, Planner
from toda.deformations.regions import Region
from toda.errors import TodaError
from toda.scattering import SpectralData

_FRONT_ANGLE = 35.0  # between the 30° of a cubic phase and the 45° of a quadratic one
_LOW_ANGLE = 25.0  # Δ² grows with the angle, like a power of 1/τ
_TRANSITION_PHASE = 2.0  # the paper's f


def undeformed(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    return Plan(0.0, math.pi, marks=stationary_mark(phase))


def soliton(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    """A ring through the saddle, held off z = −1, where saddles meet and R may turn sharply."""
    marks = stationary_mark(phase)
    saddle = marks["z0"].imag if marks else math.inf
    if not saddle:  # behind the front e^θ grows with the height
        width = min(width, 1.5 / max(phase.t - phase.n, 1e-9))
    return Plan(
        0.0, 0.0, lift=min(max(saddle, 0.6 * phase.scale), width), marks=marks, angle=_FRONT_ANGLE
    )


def painleve(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    """J stays between the stationary points. Where they all but meet, this is the ring."""
    if phase.stationary < 1e-3 * phase.scale:
        return soliton(spectral, phase, width)
    return Plan(0.0, phase.stationary, marks=stationary_mark(phase), angle=_FRONT_ANGLE)


def dispersive(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    k0 = _on_circle(phase, Region.DISPERSIVE)
    return Plan(
        k0,
        k0,
        conjugations=(("delta", spectral.opacity.until(k0)),),
        circles=(Circle(k0, min(phase.scale, _room(k0, width))),),
        marks=stationary_mark(phase),
    )


def between_resonances(lean: float, spectral: SpectralData, phase: Phase, width: float) -> Plan:
    """The dispersive plan, with its circle moved and shrunk until it holds no sharp resonance.

    The lenses pass over them all. They start about `lean` of the phase's scale beyond z₀, because
    R and Δ have phases too, and move the point at which the whole jump stands still.
    """
    k0, shifts = _on_circle(phase, Region.DISPERSIVE), np.linspace(-0.6, 0.6, 25)
    centres = k0 + min(phase.scale, k0 / 2) * (lean + shifts)
    radii = np.minimum(0.7 * spectral.clearance(centres), 0.5 * phase.scale)
    best = (radii * np.exp(-(shifts**2))).argmax()
    centre = float(centres[best])
    return Plan(
        centre,
        centre,
        conjugations=(("delta", spectral.opacity.until(centre)),),
        circles=(Circle(centre, min(float(radii[best]), _room(centre, width))),),
        marks=stationary_mark(phase),
        angle=_LOW_ANGLE,
    )


def collisionless_shock(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    """The band rises to −log τ(α), so that ψ has a jump of order 1.

    For generic data this is the paper's −log ρ₀², up to a constant; for other data it stays right.
    """
    k0 = _on_circle(phase, Region.COLLISIONLESS_SHOCK)
    if Band(phase, 1.0).height < -2 * math.log(math.sin(k0)):
        raise TodaError(
            "the collisionless shock deformation does not exist this close to the front: "
            "α would have to pass −1 to meet its integral condition"
        )
    band = Band.rising_to(phase, spectral.opacity)
    rise = band.density()
    return Plan(
        band.alpha,
        band.beta,
        conjugations=(
            ("g", band.plateau().then(rise)),
            ("psi", spectral.opacity.until(band.alpha).then(rise)),
        ),
        circles=_band_circles(band, phase, width),
        marks=_band_marks(band, phase),
    )


def transition(spectral: SpectralData, phase: Phase, width: float) -> Plan:
    """The paper's condition f = 2, unless the band would rise above −log τ(α), and J grow."""
    _on_circle(phase, Region.TRANSITION)
    band = min(
        Band.with_phase(phase, _TRANSITION_PHASE),
        Band.rising_to(phase, spectral.opacity),
        key=lambda b: b.opening,
    )
    return Plan(
        0.0,
        band.beta,
        conjugations=(("g", band.plateau().then(band.density())),),
        circles=_band_circles(band, phase, width),
        marks=_band_marks(band, phase),
    )


PLANS: dict[Region, Planner] = {
    Region.UNDEFORMED: undeformed,
    Region.DISPERSIVE: dispersive,
    Region.COLLISIONLESS_SHOCK: collisionless_shock,
    Region.TRANSITION: transition,
    Region.PAINLEVE: painleve,
    Region.SOLITON: soliton,
}


def stationary_mark(phase: Phase) -> dict[str, complex]:
    if phase.n < 0 or phase.t <= 1e-100 * phase.n:
        return {}
    return {"z0": complex(phase.stationary, math.acosh(max(phase.n / phase.t, 1)))}


def _on_circle(phase: Phase, region: Region) -> float:
    if phase.stationary < 1e-7:
        raise TodaError(
            f"the {region} deformation does not exist here: it needs two stationary points on "
            "the unit circle, so |n| < |t|"
        )
    return phase.stationary


def _room(centre: float, width: float) -> float:
    """The largest circle that stays well inside the lenses and clear of z = ±1."""
    return min(0.45 * width, centre / 2, (math.pi - centre) / 2)


def _band_marks(band: Band, phase: Phase) -> dict[str, complex]:
    return {**stationary_mark(phase), "alpha": complex(band.alpha), "beta": complex(band.beta)}


def _band_circles(band: Band, phase: Phase, width: float) -> tuple[Circle, ...]:
    """A circle at each end, sized by the change of 2tg, or one around a shorter band."""
    middle, length = (band.alpha + band.beta) / 2, band.beta - band.alpha
    whole = min(1.5 * phase.scale, _room(middle, width))
    if length < 1.2 * whole:
        return (Circle(middle, min(max(phase.scale, length), whole)),)
    return tuple(
        Circle(end, min(band.scale_at(end), 0.35 * length, _room(end, width)))
        for end in (band.alpha, band.beta)
    )
