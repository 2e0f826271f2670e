"""Slow, independent fits of the design spectrum, for the tests and the benchmark."""

from itertools import product

import numpy as np
from scipy.optimize import minimize


def shape(t, f0, tb, tc, td):
    """Equation 1 of the SHARE review, for a PGA of 1."""
    decay = np.where(t <= td, f0 * tc / t, f0 * tc * td / t**2)
    return np.where(t <= tb, 1 + t / tb * (f0 - 1), np.where(t <= tc, f0, decay))


def sum_of_squares(parameters, t, y):
    return np.sum((shape(t, *parameters) - y) ** 2)


def slsqp(t, y, bounds, start):
    """One SLSQP run with SciPy's defaults, as the paper's fit: the misfit and its parameters."""
    order = np.array([[0, -1, 1, 0], [0, 0, -1, 1]], dtype=float)
    ordered = {"type": "ineq", "fun": lambda p: order @ p - 1e-6, "jac": lambda p: order}
    found = minimize(sum_of_squares, start, (t, y), "SLSQP", bounds=bounds, constraints=ordered)
    return (found.fun if np.all(order @ found.x > 0) else np.inf), found.x


def enumerate_all(t, y, f0_bounds, corner_bounds):
    """The least misfit over every way to pin each corner on a sample or free it between two.

    Each way is a linear least-squares problem in (s, F, V, D), the amplitudes of the four branches.
    """
    choices = [np.arange(2 * first, 2 * last + 1) for first, last in corner_bounds]
    best = np.inf
    for states, fixed_f0 in product(product(*choices), (None, *f0_bounds)):
        (i, j, k), free = np.divmod(states, 2)
        if not (i + free[0] <= j and j + free[1] <= k):
            continue
        branch = np.searchsorted([i, j, k], np.arange(t.size))
        design = np.stack([t, t**0, 1 / t, t**-2], axis=1) * (branch[:, None] == np.arange(4))
        pins = np.array([[t[i], -1, 0, 0], [0, t[j], -1, 0], [0, 0, t[k], -1], [0, 1, 0, 0]])
        held = np.append(free == 0, fixed_f0 is not None)
        pins, values = pins[held], np.array([-1, 0, 0, fixed_f0 or 0])[held]
        system = np.block([[design.T @ design, pins.T], [pins, np.zeros((held.sum(),) * 2)]])
        right = np.concatenate([design.T @ (y - (branch == 0)), values])
        s, f0, v, d = np.linalg.lstsq(system, right)[0][:4]
        corners = np.where(free, [(f0 - 1) / (s or np.nan), v / (f0 or 1), d / (v or 1)], 0)
        corners = np.where(free, corners, t[[i, j, k]])
        inside = np.all((t[[i, j, k]] <= corners) & (corners <= t[np.add([i, j, k], free)]))
        if inside and f0_bounds[0] - 1e-9 <= f0 <= f0_bounds[1] + 1e-9:
            best = min(best, sum_of_squares((f0, *corners), t, y))
    return best


def awkward_case(rng, samples=7):
    """Periods, a rough spectrum, and tight bounds that press the corners against each other."""
    t = np.cumsum(rng.uniform(0.03, 0.3, samples))
    y = shape(t, rng.uniform(1.1, 4), *np.sort(rng.uniform(0.02, 1.2 * t[-1], 3)))
    y *= np.exp(rng.normal(0, rng.choice([0.02, 0.2, 0.8]), samples))
    f0_bounds = np.sort(rng.uniform(1.1, 4, 2)) if rng.random() < 0.5 else np.array([1.01, 9])
    ends = np.sort(np.sort(rng.integers(0, samples, (3, 2)), axis=1), axis=0)
    return t, y, f0_bounds, ends if rng.random() < 0.7 else np.array([[0, samples - 1]] * 3)
