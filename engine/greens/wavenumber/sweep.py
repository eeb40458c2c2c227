"""The kernels: one impedance sweep per frequency and wavenumber gives every source depth.

z is down and time goes as exp(+iωt). (U, V, W) is motion along z, along the wavenumber and across it, and
traction is the impedance Z times motion. docs/regional/greens.md derives the equations.

Every inner loop runs over a block of wavenumbers and makes no library call, so that it vectorises.
"""

import math

import numpy as np
import scipy.linalg  # noqa: F401  # Loads the BLAS behind np.dot now, so that its threads can be limited.
from numpy.typing import NDArray

from asperity.engine.arrays import Floats, Floats32, Indices, Spectra
from asperity.engine.jit import inline, vector_kernel

Matrix = tuple[complex, complex, complex, complex]
"""2 x 2, row by row."""

BLOCK = 64
SAMPLE_OFFSET = 0.5 - 0.5 / math.sqrt(3)
"""Summing at k = (j + this) Δk cancels the Δk² term of the quadrature error."""

_SLOT = 2 * BLOCK  # A slot holds a block's real parts, then its imaginary parts.
# Slots of the layer being crossed: vertical wavenumbers, 1 / (ab - k²), and the propagators.
_A, _B, _G, _E_SH, _E, _LAYER_SLOTS = 0, 1, 2, 3, 4, 8
# Slots kept for each layer top. D carries motion to the layer's bottom.
_Z, _Z_SH, _D, _D_SH, _LEVEL_SLOTS = 0, 4, 5, 9, 10
# Slots of the motion due to unit forces at the surface.
_U, _W, _MOTION_SLOTS = 0, 4, 5
_INTEGRANDS = (4, 5, 2)  # How many go with J0, J1 and J2.
_FLOAT32_SCALE = 1e20  # Brings integrands in SI units near 1.
_SURFACE_WAVE_MARGIN = 1.3  # On ks²: surface waves are slower than S.
_EXP = tuple(1 / math.factorial(n) for n in range(10, -1, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(6, -1, -1))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(6, -1, -1))


@inline
def _load(store: Floats, slot: int, i: int) -> complex:
    return complex(store[slot * _SLOT + i], store[slot * _SLOT + BLOCK + i])


@inline
def _save(store: Floats | Floats32, slot: int, i: int, z: complex) -> None:
    store[slot * _SLOT + i] = z.real
    store[slot * _SLOT + BLOCK + i] = z.imag


@inline
def _load_matrix(store: Floats, slot: int, i: int) -> Matrix:
    top = _load(store, slot, i), _load(store, slot + 1, i)
    return top[0], top[1], _load(store, slot + 2, i), _load(store, slot + 3, i)


@inline
def _save_matrix(store: Floats, slot: int, i: int, m: Matrix) -> None:
    _save(store, slot, i, m[0])
    _save(store, slot + 1, i, m[1])
    _save(store, slot + 2, i, m[2])
    _save(store, slot + 3, i, m[3])


@inline
def _reciprocal(z: complex) -> complex:
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@inline
def _product(m: Matrix, n: Matrix) -> Matrix:
    top = m[0] * n[0] + m[1] * n[2], m[0] * n[1] + m[1] * n[3]
    return top[0], top[1], m[2] * n[0] + m[3] * n[2], m[2] * n[1] + m[3] * n[3]


@inline
def _inverse(m: Matrix) -> Matrix:
    scale = _reciprocal(m[0] * m[3] - m[1] * m[2])
    return scale * m[3], -scale * m[1], -scale * m[2], scale * m[0]


@inline
def _sqrt(z: complex) -> complex:
    """The root whose real part is not negative."""
    large = math.sqrt(0.5 * (math.sqrt(z.real * z.real + z.imag * z.imag) + abs(z.real)))
    small, right = 0.5 * z.imag / large, z.real >= 0
    return complex(large if right else abs(small), small if right else math.copysign(large, z.imag))


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for index in range(len(coefficients)):
        total = total * x + coefficients[index]
    return total


@inline
def _decay(z: complex) -> complex:
    """exp(-z) for Re z >= 0: Taylor series of a fraction of the argument, squared back up."""
    size = _polynomial(_EXP, -min(z.real, 40.0) / 64)
    for _ in range(6):
        size *= size
    angle = (2 * math.pi * np.rint(z.imag * (0.5 / math.pi)) - z.imag) / 4
    turn = complex(_polynomial(_COS, angle * angle), angle * _polynomial(_SIN, angle * angle))
    turn *= turn
    return size * (turn * turn)


@inline
def _vertical_wavenumbers(ks: Floats, kp2: complex, ks2: complex, layer: Floats) -> None:
    for i in range(BLOCK):
        k2 = ks[i] * ks[i]
        a, b = _sqrt(k2 - kp2), _sqrt(k2 - ks2)
        _save(layer, _A, i, a)
        _save(layer, _B, i, b)
        _save(layer, _G, i, (a * b + k2) * _reciprocal(kp2 * ks2 - k2 * (kp2 + ks2)))  # 1 / (ab - k²)


@inline
def _propagators(ks: Floats, kp2: complex, ks2: complex, h: float, layer: Floats) -> None:
    """E = exp(-bh) I + d [ab, ka; -kb, -k²], with d = g (exp(-ah) - exp(-bh))."""
    for i in range(BLOCK):
        k, a, b = ks[i], _load(layer, _A, i), _load(layer, _B, i)
        e = _decay(h * b)
        # Where a and b almost agree the difference of exponentials cancels, and a series takes over.
        x = h * (ks2 - kp2) * _reciprocal(-a - b)
        series = e * x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24))))
        direct = _decay(h * a) - e
        d = _load(layer, _G, i) * (series if x.real * x.real + x.imag * x.imag < 1e-4 else direct)
        _save(layer, _E_SH, i, e)
        _save_matrix(layer, _E, i, (e + d * a * b, k * d * a, -k * d * b, e - k * k * d))


@inline
def _down_going(k: float, ks2: complex, mu: complex, layer: Floats, i: int) -> Matrix:
    """The impedance X + A of a down-going field: A is its diagonal, and X the rest."""
    q = mu * ks2 * _load(layer, _G, i)
    x = k * (2 * mu + q)
    return q * _load(layer, _B, i), x, x, q * _load(layer, _A, i)


@inline
def _start_half_space(ks: Floats, ks2: complex, mu: complex, layer: Floats, level: Floats) -> None:
    for i in range(BLOCK):
        _save_matrix(level, _Z, i, _down_going(ks[i], ks2, mu, layer, i))
        _save(level, _Z_SH, i, -mu * _load(layer, _B, i))


@inline
def _step_up(ks: Floats, ks2: complex, mu: complex, layer: Floats, below: Floats, level: Floats) -> None:
    """F = 2 (Zb - X + A)⁻¹ A E,  R = I + Ē (F - E),  Ztop = X - A + 2 A R⁻¹,  D = F R⁻¹."""
    for i in range(BLOCK):
        a1, x, _, a2 = _down_going(ks[i], ks2, mu, layer, i)
        e, z = _load_matrix(layer, _E, i), _load_matrix(below, _Z, i)
        twice_ae = 2 * a1 * e[0], 2 * a1 * e[1], 2 * a2 * e[2], 2 * a2 * e[3]
        f = _product(_inverse((z[0] + a1, z[1] - x, z[1] - x, z[3] + a2)), twice_ae)
        echo = _product((e[0], -e[1], -e[2], e[3]), (f[0] - e[0], f[1] - e[1], f[2] - e[2], f[3] - e[3]))
        r = _inverse((1 + echo[0], echo[1], echo[2], 1 + echo[3]))
        coupling = x + 2 * a1 * r[1]
        _save_matrix(level, _Z, i, (a1 * (2 * r[0] - 1), coupling, coupling, a2 * (2 * r[3] - 1)))
        _save_matrix(level, _D, i, _product(f, r))
    for i in range(BLOCK):
        m, e_sh, z_sh = mu * _load(layer, _B, i), _load(layer, _E_SH, i), _load(below, _Z_SH, i)
        share = 2 * m * _reciprocal(m - z_sh + (m + z_sh) * e_sh * e_sh)
        _save(level, _Z_SH, i, m - share * (m - z_sh))
        _save(level, _D_SH, i, share * e_sh)


@inline
def _push_surface(surface: Floats, motion: Floats) -> None:
    """A force is a traction of the opposite sign, so the surface moves by -Z⁻¹."""
    for i in range(BLOCK):
        u = _inverse(_load_matrix(surface, _Z, i))
        _save_matrix(motion, _U, i, (-u[0], -u[1], -u[2], -u[3]))
        _save(motion, _W, i, -_reciprocal(_load(surface, _Z_SH, i)))


@inline
def _step_down(level: Floats, motion: Floats) -> None:
    for i in range(BLOCK):
        _save_matrix(motion, _U, i, _product(_load_matrix(level, _D, i), _load_matrix(motion, _U, i)))
        _save(motion, _W, i, _load(level, _D_SH, i) * _load(motion, _W, i))


@inline
def _write_integrands(
    ks: Floats, p_modulus: complex, mu: complex, level: Floats, motion: Floats, rows: Floats32
) -> None:
    """The strains at the source, times k. Column 1 is due to a vertical force, 2 to a horizontal one."""
    per_p_modulus, per_mu, lame = _reciprocal(p_modulus), _reciprocal(mu), p_modulus - 2 * mu
    for i in range(BLOCK):
        k, u, w = ks[i], _load_matrix(motion, _U, i), _load(motion, _W, i)
        p1, p2, s1, s2 = _product(_load_matrix(level, _Z, i), u)
        kv1, kv2, shear_2, shear_sh = k * u[2], k * u[3], s2 * per_mu, _load(level, _Z_SH, i) * w * per_mu
        weight = _FLOAT32_SCALE * k
        _save(rows, 0, i, weight * (p1 + lame * kv1) * per_p_modulus)
        _save(rows, 1, i, weight * kv1)
        _save(rows, 2, i, weight * shear_2)
        _save(rows, 3, i, weight * shear_sh)
        _save(rows, 4, i, weight * (p2 + lame * kv2) * per_p_modulus)
        _save(rows, 5, i, weight * kv2)
        _save(rows, 6, i, weight * s1 * per_mu)
        _save(rows, 7, i, weight * k * w)
        _save(rows, 8, i, _FLOAT32_SCALE * (shear_2 - shear_sh))  # The near-field terms lack 1 / r.
        _save(rows, 9, i, weight * kv1)
        _save(rows, 10, i, weight * (u[3] - w))


@inline
def _reach(k: float, ks2: Spectra, thickness_m: Floats, sources: Indices, limit: float) -> tuple[int, int]:
    """How many sources are still felt at the surface, and how many layers still echo to them."""
    felt, decay, deepest_decay = 0, 0.0, 0.0
    for j in range(ks2.size):
        if felt < sources.size and sources[felt] == j and decay < limit:
            felt, deepest_decay = felt + 1, decay
        elif decay >= limit or (felt == sources.size and 2 * decay - deepest_decay > limit + 3):
            return felt, j
        if j < thickness_m.size:
            decay += thickness_m[j] * math.sqrt(max(k * k - _SURFACE_WAVE_MARGIN * ks2[j].real, 0.0))
    return felt, ks2.size


@inline
def _combine(sums: Floats32, distances_m: Floats, scale: float, out: NDArray[np.complex64]) -> None:
    """From the eleven sums to the ten fundamental responses, for one depth."""
    for j in range(distances_m.size):
        uz, vz = complex(sums[0, j], sums[1, j]), complex(sums[2, j], sums[3, j])
        ur, vr = complex(sums[8, j], sums[9, j]), complex(sums[10, j], sums[11, j])
        near_1 = complex(sums[16, j], sums[17, j]) * (1 / distances_m[j])
        near_2 = complex(sums[20, j], sums[21, j]) * (2 / distances_m[j])
        out[j, 0] = scale * (vz - uz)
        out[j, 1] = scale * (vr - ur)
        out[j, 2] = -scale * (2 * uz + vz)
        out[j, 3] = -scale * (2 * ur + vr)
        out[j, 4] = scale * complex(sums[12, j], sums[13, j])
        out[j, 5] = scale * (near_1 - complex(sums[4, j], sums[5, j]))
        out[j, 6] = -scale * (near_1 + complex(sums[6, j], sums[7, j]))
        out[j, 7] = -scale * complex(sums[18, j], sums[19, j])
        out[j, 8] = scale * (vr - near_2)
        out[j, 9] = scale * (complex(sums[14, j], sums[15, j]) + near_2)


@vector_kernel
def sum_wavenumbers(
    kp2: Spectra,
    ks2: Spectra,
    mu: Spectra,
    thickness_m: Floats,
    sources: Indices,
    dk: float,
    decay_limit: float,
    bessel: Floats32,
    widths: Indices,
    distances_m: Floats,
    out: NDArray[np.complex64],
) -> None:
    """Fill `out[source, distance]` with EXZ, EXR, DDZ, DDR, DSZ, DSR, DST, SSZ, SSR, SST at one frequency.

    kp2 and ks2 are each layer's (ω / Vp)² and (ω / Vs)². `sources` lists, downwards, the layers that have
    one on top. `bessel` holds each block as (order, wavenumber, the nearest `widths[block]` distances).
    """
    ks, layer = np.empty(BLOCK), np.empty(_LAYER_SLOTS * _SLOT)
    levels, motion = np.empty((ks2.size, _LEVEL_SLOTS * _SLOT)), np.empty(_MOTION_SLOTS * _SLOT)
    rows = np.empty(11 * _SLOT, np.float32)
    by_order = np.empty((3, sources.size * 5 * _SLOT), np.float32)
    products = np.empty(sources.size * 10 * distances_m.size, np.float32)
    sums = np.zeros((sources.size, 22, distances_m.size), np.float32)
    offset = 0
    for block in range(widths.size):
        for i in range(BLOCK):
            ks[i] = (block * BLOCK + i + SAMPLE_OFFSET) * dk
        felt, kept = _reach(ks[0], ks2, thickness_m, sources, decay_limit)
        if felt == 0:
            break

        for j in range(kept - 1, -1, -1):
            # Sources split a layer into parts that share much of the work.
            same = j < kept - 1 and kp2[j] == kp2[j + 1] and ks2[j] == ks2[j + 1]
            if not same:
                _vertical_wavenumbers(ks, kp2[j], ks2[j], layer)
            if j == kept - 1:
                _start_half_space(ks, ks2[j], mu[j], layer, levels[j])
                continue
            if not (same and j < kept - 2 and thickness_m[j] == thickness_m[j + 1]):
                _propagators(ks, kp2[j], ks2[j], thickness_m[j], layer)
            _step_up(ks, ks2[j], mu[j], layer, levels[j + 1], levels[j])

        _push_surface(levels[0], motion)
        j = 0
        for source in range(felt):
            while j < sources[source]:
                _step_down(levels[j], motion)
                j += 1
            _write_integrands(ks, mu[j] * ks2[j] * _reciprocal(kp2[j]), mu[j], levels[j], motion, rows)
            rest = rows
            for order in range(3):
                size = _INTEGRANDS[order] * _SLOT
                target = by_order[order, source * size :]
                for i in range(size):
                    target[i] = rest[i]
                rest = rest[size:]

        width, first_row = widths[block], 0
        for order in range(3):
            count = 2 * _INTEGRANDS[order]
            product = products[: felt * count * width].reshape(felt * count, width)
            table = bessel[offset : offset + BLOCK * width].reshape(BLOCK, width)
            np.dot(by_order[order, : felt * count * BLOCK].reshape(felt * count, BLOCK), table, product)
            for source in range(felt):
                for row in range(count):
                    for i in range(width):
                        sums[source, first_row + row, i] += product[source * count + row, i]
            offset, first_row = offset + BLOCK * width, first_row + count

    for source in range(sources.size):
        _combine(sums[source], distances_m, dk / (2 * math.pi * _FLOAT32_SCALE), out[source])
