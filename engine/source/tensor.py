"""Moment tensors, with x north, y east and z down. Angles follow Aki and Richards."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from asperity.engine.arrays import Floats

NED_NAMES = ("xx", "yy", "zz", "xy", "xz", "yz")
SPHERICAL_NAMES = ("rr", "tt", "pp", "rt", "rp", "tp")
_ROWS, _COLUMNS = (0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)


def moment_magnitude(m0_nm: float) -> float:
    """Mw = (log10 M0 - 9.1) / 1.5; minus infinity for no moment."""
    return float((np.log10(m0_nm) - 9.1) / 1.5) if m0_nm > 0 else -np.inf


def seismic_moment_nm(mw: float) -> float:
    return float(10 ** (1.5 * mw + 9.1))


def as_matrices(components: Floats) -> Floats:
    """Symmetric matrices (..., 3, 3) from components (..., 6) in the order xx, yy, zz, xy, xz, yz."""
    return components[..., np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])]


def as_components(matrices: Floats) -> Floats:
    return matrices[..., _ROWS, _COLUMNS]


def source_type_percent(components: Floats) -> tuple[Floats, Floats, Floats]:
    """DC, signed CLVD and signed ISO shares of tensors (..., 6), as ISOLA defines them.

    ISO = 100 (trace / 3) / |largest eigenvalue|, CLVD = 2 ε (100 - |ISO|), DC is the rest, and
    ε = -(middle deviatoric eigenvalue) / |largest deviatoric eigenvalue|.
    """
    values = np.linalg.eigvalsh(as_matrices(components))
    mean, largest = values.mean(axis=-1), np.abs(values).max(axis=-1)
    deviatoric = values - mean[..., None]
    tiny = np.finfo(np.float64).tiny
    iso = 100 * mean / np.maximum(largest, tiny)
    epsilon = -deviatoric[..., 1] / np.maximum(np.abs(deviatoric).max(axis=-1), tiny)
    clvd = 2 * epsilon * (100 - np.abs(iso))
    return np.maximum(100 - np.abs(iso) - np.abs(clvd), 0), clvd, iso


def ray_direction(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> Floats:
    """Unit vectors (..., 3); the take-off angle counts from straight down."""
    azimuth, takeoff = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(takeoff_deg))
    horizontal = np.sin(takeoff)
    return np.stack([horizontal * np.cos(azimuth), horizontal * np.sin(azimuth), np.cos(takeoff)], axis=-1)


@dataclass(frozen=True)
class NodalPlane:
    strike_deg: float
    dip_deg: float
    rake_deg: float

    @property
    def along_strike(self) -> Floats:
        strike = np.radians(self.strike_deg)
        return np.array([np.cos(strike), np.sin(strike), 0.0])

    @property
    def down_dip(self) -> Floats:
        strike, dip = np.radians([self.strike_deg, self.dip_deg])
        return np.array([-np.sin(strike) * np.cos(dip), np.cos(strike) * np.cos(dip), np.sin(dip)])

    @property
    def normal(self) -> Floats:
        """Points up, into the hanging wall."""
        return np.asarray(np.cross(self.down_dip, self.along_strike), dtype=np.float64)

    @property
    def slip(self) -> Floats:
        """The hanging wall's direction of motion."""
        rake = np.radians(self.rake_deg)
        return np.asarray(np.cos(rake) * self.along_strike - np.sin(rake) * self.down_dip)

    @classmethod
    def from_vectors(cls, normal: Floats, slip: Floats) -> "NodalPlane":
        if normal[2] > 0:
            normal, slip = -normal, -slip
        strike_deg = float(np.degrees(np.arctan2(-normal[0], normal[1])) % 360)
        plane = cls(strike_deg, float(np.degrees(np.arccos(min(-normal[2], 1.0)))), 0.0)
        rake = np.arctan2(-slip @ plane.down_dip, slip @ plane.along_strike)
        return cls(plane.strike_deg, plane.dip_deg, float(np.degrees(rake)))

    def __str__(self) -> str:
        return f"{round(self.strike_deg) % 360}/{round(self.dip_deg)}/{round(self.rake_deg)}"


@dataclass(frozen=True)
class Axis:
    """A principal axis, pointing into the lower hemisphere."""

    azimuth_deg: float
    plunge_deg: float
    value_nm: float


@dataclass(frozen=True, eq=False)
class MomentTensor:
    ned_nm: Floats
    """Mxx, Myy, Mzz, Mxy, Mxz, Myz."""

    @classmethod
    def from_plane(cls, plane: NodalPlane, m0_nm: float = 1.0) -> "MomentTensor":
        """The double couple M0 (n s + s n)."""
        couple = np.outer(plane.normal, plane.slip)
        return cls(m0_nm * as_components(couple + couple.T))

    @classmethod
    def from_spherical(cls, components_nm: ArrayLike) -> "MomentTensor":
        rr, tt, pp, rt, rp, tp = np.asarray(components_nm, dtype=np.float64)
        return cls(np.array([tt, pp, rr, -tp, rt, -rp]))

    def __add__(self, other: "MomentTensor") -> "MomentTensor":
        return MomentTensor(self.ned_nm + other.ned_nm)

    @property
    def spherical_nm(self) -> Floats:
        """Mrr, Mtt, Mpp, Mrt, Mrp, Mtp: up, south, east, as in the Global CMT catalogue."""
        xx, yy, zz, xy, xz, yz = self.ned_nm
        return np.array([zz, xx, yy, xz, -yz, -xy])

    @property
    def exponent(self) -> int:
        """The power of ten of the largest component in N m, by which catalogues scale them all."""
        return int(np.floor(np.log10(np.abs(self.ned_nm).max() or 1.0)))

    @property
    def matrix_nm(self) -> Floats:
        return as_matrices(self.ned_nm)

    @property
    def m0_nm(self) -> float:
        """sqrt(Σ Mij² / 2)."""
        return float(np.linalg.norm(self.matrix_nm) / np.sqrt(2))

    @property
    def mw(self) -> float:
        return moment_magnitude(self.m0_nm)

    @cached_property
    def _principal(self) -> tuple[Floats, Floats]:
        """Eigenvalues, and eigenvectors as columns, in the order P, B, T and right-handed."""
        values, vectors = np.linalg.eigh(self.matrix_nm)
        vectors[:, 1] = np.cross(vectors[:, 2], vectors[:, 0])
        return values, vectors

    @property
    def axes(self) -> dict[str, Axis]:
        """The "P", "B" and "T" axes."""
        values, vectors = self._principal
        north, east, down = vectors * np.where(vectors[2] < 0, -1, 1)
        azimuths, plunges = np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arcsin(down.clip(0, 1)))
        return {
            name: Axis(float(azimuths[i]), float(plunges[i]), float(values[i]))
            for i, name in enumerate("PBT")
        }

    @property
    def planes(self) -> tuple[NodalPlane, NodalPlane]:
        """The nodal planes of the nearest double couple, by rising strike."""
        p_axis, _, t_axis = self._principal[1].T
        one, other = (t_axis + p_axis) / np.sqrt(2), (t_axis - p_axis) / np.sqrt(2)
        first, second = NodalPlane.from_vectors(one, other), NodalPlane.from_vectors(other, one)
        return (first, second) if first.strike_deg <= second.strike_deg else (second, first)

    @property
    def dc_percent(self) -> float:
        return float(source_type_percent(self.ned_nm)[0])

    @property
    def clvd_percent(self) -> float:
        return float(source_type_percent(self.ned_nm)[1])

    @property
    def iso_percent(self) -> float:
        return float(source_type_percent(self.ned_nm)[2])

    @property
    def fault_type(self) -> str:
        """By the steepest axis: "NF" normal, "SS" strike-slip or "TF" thrust."""
        return ("NF", "SS", "TF")[int(np.abs(self._principal[1][2]).argmax())]

    @property
    def lune_deg(self) -> tuple[float, float]:
        """Source type as longitude (±30, CLVD) and latitude (±90, isotropic) of Tape and Tape (2012)."""
        smallest, middle, largest = values = self._principal[0]
        longitude = np.arctan2(2 * middle - largest - smallest, np.sqrt(3) * (largest - smallest))
        sine = values.sum() / (np.sqrt(3) * (np.linalg.norm(values) or 1.0))
        return float(np.degrees(longitude)), float(np.degrees(np.arcsin(np.clip(sine, -1, 1))))

    def p_radiation_nm(self, directions: Floats) -> Floats:
        """γ·M·γ for unit vectors (..., 3): positive where the first motion is a push."""
        return np.asarray(np.einsum("...i,ij,...j->...", directions, self.matrix_nm, directions))

    def kagan_angle_deg(self, other: "MomentTensor") -> float:
        """The smallest rotation that carries these principal axes onto the other's, 0 to 120."""
        p, b, t = np.sum(self._principal[1] * other._principal[1], axis=0)
        # A double couple is unchanged by half a turn about any of its axes.
        trace = max(p + b + t, p - b - t, b - p - t, t - p - b)
        return float(np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1))))
