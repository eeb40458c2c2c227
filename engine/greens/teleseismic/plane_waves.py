"""The field of a plane wave that comes up through a stack of layers, with all its reverberations.

The wave is exp(iω(t - p x)), with z down. Reflection matrices are carried down from the surface and
amplitudes back up (Kennett, 1983). Only decaying exponentials appear, so waves that are evanescent in a thick
layer do no harm. Matrices are (row, column, ray, frequency); P-SV has two wave types and SH has one.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from asperity.engine.arrays import Floats, Spectra
from asperity.engine.earth.model import LayeredModel
from asperity.engine.errors import InputError

Wave = Literal["P", "SV", "SH"]

_GRAZING_S_M = 1e-9  # A wave that runs exactly along a layer would make its up and down parts the same.


def vertical_slowness_s_m(speed_m_s: Floats, slowness_s_m: Floats) -> Spectra:
    """η = sqrt(1/v² - p²), on the branch where exp(-iωηz) decays."""
    eta = np.sqrt((speed_m_s**-2.0 - slowness_s_m**2).astype(np.complex128)).conj()
    return np.where(np.abs(eta) < _GRAZING_S_M, _GRAZING_S_M, eta)


def first_solid_layer(model: LayeredModel) -> int:
    liquid = model.vs_m_s == 0
    if liquid[1:].any() or liquid[-1]:
        raise InputError(
            "only the top layer can be water, with rock under it", "Give the others a Vs above 0"
        )
    return int(liquid[0])


def vertical_time_s(model: LayeredModel, wave: Wave, slowness_s_m: Floats, depths_m: Floats) -> Floats:
    """∫ η dz from the top of the rock down to each depth, as (depth, ray)."""
    solid = first_solid_layer(model)
    speeds_m_s, tops_m = model.speeds_m_s(wave)[solid:], model.top_m[solid:]
    crossed_m = np.clip(depths_m[:, None] - tops_m, 0, np.append(np.diff(tops_m), np.inf))
    return np.asarray(crossed_m @ vertical_slowness_s_m(speeds_m_s[:, None], slowness_s_m).real)


def _product(left: Spectra, right: Spectra) -> Spectra:
    return np.asarray(sum(left[:, k, None] * right[k] for k in range(len(right))))


def _inverse(matrix: Spectra) -> Spectra:
    if len(matrix) == 1:
        return 1 / matrix
    (a, b), (c, d) = matrix
    return np.asarray(np.array([[d, -b], [-c, a]]) / (a * d - b * c))


@dataclass(frozen=True, eq=False)
class _Waves:
    """The unit waves of one layer: first those going down, then those going up."""

    eta_s_m: Spectra
    """(wave, ray, 1), negative going up."""
    motion_stress: Spectra
    """(displacements then tractions over -iω, wave, ray, 1)."""


def _waves_in(model: LayeredModel, layer: int, wave: Wave, p: Floats) -> _Waves:
    vp, vs, density = model.vp_m_s[layer], model.vs_m_s[layer], model.density_kg_m3[layer]
    mu, lame = density * vs**2, density * (vp**2 - 2 * vs**2)
    eta_p, eta_s = vertical_slowness_s_m(vp, p), vertical_slowness_s_m(vs, p)
    if wave == "SH":
        eta = np.array([eta_s, -eta_s])
        return _Waves(eta[..., None], np.array([np.ones_like(eta), mu * eta])[..., None])
    eta = np.array([eta_p, eta_s, -eta_p, -eta_s])
    u_x = np.array([vp * p, vs * eta_s, vp * p, vs * eta_s])
    u_z = np.array([vp * eta_p, -vs * p, -vp * eta_p, vs * p])
    shear, normal = mu * (u_x * eta + u_z * p), lame * (u_x * p + u_z * eta) + 2 * mu * u_z * eta
    return _Waves(eta[..., None], np.array([u_x, u_z, shear, normal])[..., None])


def _across(above: _Waves, below: _Waves) -> Spectra:
    """Turns amplitudes just above an interface into those just below it."""
    upper, lower = (np.moveaxis(waves.motion_stress, (0, 1), (2, 3)) for waves in (above, below))
    return np.moveaxis(np.linalg.solve(lower, upper), (2, 3), (0, 1)).astype(np.complex128)


class PlaneWaveField:
    """A wave of unit displacement comes up through the half-space. SV is positive forwards and down.

    Every result is timed from the moment at which the direct wave passes the depth concerned.
    """

    def __init__(
        self,
        model: LayeredModel,
        wave: Wave,
        slowness_s_m: Floats,
        omegas_rad_s: Floats,
        deepest_m: float = 0,
    ) -> None:
        self._model, self._wave, self._p, self._omegas = model, wave, slowness_s_m, omegas_rad_s
        self._solid, self._types = first_solid_layer(model), 1 if wave == "SH" else 2
        self._incident = int(wave == "SV")
        self.speed_m_s = float(model.speeds_m_s(wave)[-1])
        if slowness_s_m.max() * self.speed_m_s >= 1:
            raise InputError(
                f"no {wave} wave of slowness {slowness_s_m.max() * 1e3:.3f} s/km travels in a half-space of "
                f"{self.speed_m_s / 1e3:g} km/s",
                "Check the slowness (s/km) and the structure's last layer",
            )
        # The half-space is treated as one more layer, which ends at the deepest point of interest.
        self._bottom_m = np.append(model.top_m[1:], max(deepest_m, model.top_m[-1]))
        layers = range(self._solid, model.top_m.size)
        self._waves = {layer: _waves_in(model, layer, wave, slowness_s_m) for layer in layers}
        self._solve(layers)

    def _delay(self, layer: int, distance_m: float) -> Spectra:
        eta_s_m = self._waves[layer].eta_s_m[: self._types]
        return np.asarray(np.exp(-1j * distance_m * eta_s_m * self._omegas))

    def _surface_reflection(self) -> Spectra:
        n, motion_stress = self._types, self._waves[self._solid].motion_stress
        vanishing = motion_stress[n:]
        if self._solid and self._wave != "SH":  # The sea floor bears the pressure of the ringing water.
            eta = vertical_slowness_s_m(self._model.vp_m_s[0], self._p)[:, None]
            angle, density = self._omegas * eta * self._model.top_m[1], self._model.density_kg_m3[0]
            normal = np.cos(angle) * motion_stress[3] + 1j * density * np.sin(angle) / eta * motion_stress[1]
            vanishing = np.array(np.broadcast_arrays(motion_stress[2], normal))
        return -_product(_inverse(vanishing[:, :n]), vanishing[:, n:])

    def _solve(self, layers: range) -> None:
        n, reflection = self._types, self._surface_reflection()
        self._reflection: dict[int, Spectra] = {}
        delays, transmissions = {}, {}
        for layer in layers:
            self._reflection[layer] = reflection
            delays[layer] = delay = self._delay(layer, self._bottom_m[layer] - self._model.top_m[layer])
            if layer != layers[-1]:
                across = _across(self._waves[layer], self._waves[layer + 1])
                below = _product(across[:, :n], delay[:, None] * reflection * delay) + across[:, n:]
                transmissions[layer] = _inverse(below[n:])
                reflection = _product(below[:n], transmissions[layer])
        up = np.zeros((n, 1, 1, 1), dtype=np.complex128)
        up[self._incident] = 1
        self._up_at_bottom: dict[int, Spectra] = {}
        self._down_at_top: dict[int, Spectra] = {}
        for layer in reversed(layers):
            if layer != layers[-1]:
                up = _product(transmissions[layer], up)
            self._up_at_bottom[layer] = up[:, 0]
            up = delays[layer][:, None] * up
            self._down_at_top[layer] = _product(self._reflection[layer], up)[:, 0]

    def _advance(self, depth_m: float) -> Spectra:
        """Takes out the direct wave's time from the bottom up to this depth."""
        times_s = vertical_time_s(self._model, self._wave, self._p, np.array([depth_m, self._bottom_m[-1]]))
        return np.asarray(np.exp(1j * (times_s[1] - times_s[0])[:, None] * self._omegas))

    def displacement_and_slope(self, depth_m: float) -> tuple[Spectra, Spectra]:
        """u and ∂u/∂z over -iω, each as (x and z, or y alone; ray; frequency)."""
        layer = int(self._model.layer_at(depth_m))
        waves = self._waves[layer]
        down = self._delay(layer, depth_m - self._model.top_m[layer]) * self._down_at_top[layer]
        up = self._delay(layer, self._bottom_m[layer] - depth_m) * self._up_at_bottom[layer]
        amplitudes = (np.concatenate([down, up]) * self._advance(depth_m))[:, None]
        motion = waves.motion_stress[: self._types]
        return _product(motion, amplitudes)[:, 0], _product(motion * waves.eta_s_m, amplitudes)[:, 0]

    def surface_displacement(self) -> Spectra:
        """At the top of the rock, which is the sea floor under water."""
        return self.displacement_and_slope(self._model.top_m[self._solid])[0]

    def reflected(self) -> Spectra:
        """The wave of the same type that returns into the half-space, timed by the rock's top."""
        returned = self._down_at_top[self._model.top_m.size - 1][self._incident]
        return np.asarray(returned * self._advance(self._model.top_m[self._solid]) ** 2)
