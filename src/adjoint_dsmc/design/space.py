"""The shapes that a design may take, and the best step among them for a quadratic model."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..flows.domain.case import DomainCase
from ..support.checks import Array, InputError
from .constraints import Constraints, Margins
from .modes import modes_of, strain_matrix
from .rules import ShapeRules
from .wall import moving_wall

ALONG = 0.15
"""The weight of the strain along the wall, in the first guess of the curvature."""
PENALTY = 20.0
"""What it costs to exceed a bound, with the objective and the bound each over its scale."""
SLACK = 1e-7
"""By how much a constraint may be missed."""
MOST_MENDINGS = 20


class LocalModel(NamedTuple):
    """Of the objective, and of the excess over each bound, in the amounts of the modes."""

    gradient: Array
    curvature: Array
    excess: Array
    excess_slopes: Array


class Step(NamedTuple):
    amounts: Array
    points: Array
    multipliers: Array
    """What a unit of each excess is worth."""
    freedom: Array
    """(mode, direction): those in which no constraint holds it."""
    gain: float
    """By the model, with what it takes off the excess."""


class ShapeSpace:
    def __init__(self, case: DomainCase, name: str, rules: ShapeRules) -> None:
        self.rules = rules
        self.wall = moving_wall(case, name, rules)
        self.constraints = Constraints(self.wall, rules)
        is_alone = len(case.walls) == 1 and case.is_open.sum() == len(case.names) - 1
        is_adrift = is_alone and rules.within is None and rules.around is None
        self.modes = modes_of(self.wall, rules.modes, is_adrift) * self.wall.size
        self._require_room()
        self.start = self._mended(self.wall.line.points)

    def in_modes(self, slopes: Array) -> Array:
        """Turn (…, point, 2) into (…, mode)."""
        return np.tensordot(slopes, self.modes, 2)

    def amounts(self, move: Array) -> Array:
        return self.in_modes(move) / self.wall.size**2

    def strain(self, points: Array) -> Array:
        return strain_matrix(self.wall.line_at(points), self.modes, self.wall.domain.axisymmetric)

    def stiffness(self, points: Array) -> Array:
        """Return the first guess of a curvature, up to a factor."""
        return strain_matrix(self.wall.line_at(points), self.modes, self.wall.domain.axisymmetric, ALONG)

    def is_valid(self, points: Array) -> bool:
        try:
            outline = self.wall.domain_at(points)._outline
        except InputError:
            return False
        number = list(self.wall.domain.boundaries).index(self.wall.name)
        return bool(np.all(outline.faces.direction[outline.faces.boundary == number] == self.wall.gas_side))

    def snapped(self, points: Array) -> Array:
        """Put those that lie on the box exactly there, so that a flat face is flat for other programs too."""
        for limits in self.constraints.box:
            is_on_it = (np.abs(points - limits) < 10 * SLACK * self.wall.size) & ~self.wall.is_pinned
            points = np.where(is_on_it, limits, points)
        return points

    def _require_room(self) -> None:
        wall = self.wall
        outline = wall.domain._outline
        least, greatest = outline.unscaled(np.array([(0, 0), outline.widths]))
        payload = self.rules.around
        if payload is not None and (np.maximum(least - payload, payload - greatest) > SLACK * wall.size).any():
            x, y = np.abs(payload).max(axis=0)
            raise InputError(f"around: the payload reaches to ({x:g}, {y:g}), beyond the domain; check its units")
        low, high = self.constraints.box
        is_outside = (np.maximum(low - wall.line.points, wall.line.points - high) > SLACK * wall.size) & wall.is_pinned
        if is_outside.any():
            x, y = wall.line.points[is_outside.any(axis=1)][0]
            raise InputError(f"within: {wall.name} must stay at ({x:g}, {y:g}), which lies outside the box")

    def _miss(self, points: Array) -> float:
        constraints = self.constraints
        below = np.r_[constraints.linear(points).values, constraints.around_payload(points).values].min(initial=0)
        return max(-below, np.abs(constraints.equalities(points).values).max(initial=0))

    def _mended(self, points: Array) -> Array:
        """Return the nearest shape that keeps the rules, which the drawing need not."""
        count = self.modes.shape[2]
        for _ in range(MOST_MENDINGS):
            if self._miss(points) <= SLACK:
                return points
            model = LocalModel(np.zeros(count), self.strain(points), np.empty(0), np.empty((0, count)))
            moved = _Subproblem(self, points, model).solve()[0]
            for _ in range(10):
                if self.is_valid(moved):
                    break
                moved = (points + moved) / 2
            else:
                break
            points = moved
        rules = self.rules
        asked = [f"keeps its {' and '.join(rules.keep)}"] * bool(rules.keep)
        asked += ["stays within the box"] * (rules.within is not None)
        asked += ["goes around the payload"] * (rules.around is not None)
        raise InputError(
            f"no shape near {self.wall.name} was found that {' and '.join(asked)}; draw one that does, or ask for less"
        )

    def step(self, points: Array, model: LocalModel) -> Step | None:
        """Return the model's best step, or nothing if that is no valid shape."""
        subproblem = _Subproblem(self, points, model)
        moved, unknowns = subproblem.solve()
        return subproblem.step(unknowns) if subproblem.is_met(unknowns) and self.is_valid(moved) else None


class _Subproblem:
    """The unknowns are the step, in units in which the curvature is 1, and then what is left of each excess."""

    def __init__(self, space: ShapeSpace, points: Array, model: LocalModel) -> None:
        from scipy.linalg import solve_triangular

        self.space = space
        self.points = points
        self.model = model
        self.count = len(model.gradient)
        self.unit = float(np.trace(model.curvature) / np.trace(space.stiffness(points)))
        factor = np.linalg.cholesky(model.curvature / self.unit)
        self.to_amounts = solve_triangular(factor.T, np.eye(self.count))
        self.moves = np.pad(space.modes @ self.to_amounts, [(0, 0), (0, 0), (0, len(model.excess))])
        self.costs = np.r_[model.gradient @ self.to_amounts, np.full(len(model.excess), PENALTY)] / self.unit
        self.is_step = np.arange(len(self.costs)) < self.count

        values, slopes = space.constraints.linear(points)
        slopes = np.tensordot(slopes, self.moves, 2)
        can_change = np.abs(slopes).max(axis=1) > 1e-9
        leftovers = np.eye(len(self.costs))[self.count :]
        of_bounds = leftovers - np.pad(model.excess_slopes @ self.to_amounts, [(0, 0), (0, len(model.excess))])
        self.offsets = np.r_[-model.excess, 0 * model.excess, values[can_change]]
        self.rows = np.vstack([of_bounds, leftovers, slopes[can_change]])

    def _points(self, unknowns: Array) -> Array:
        return self.space.snapped(self.points + self.moves @ unknowns)

    def _curved(self, margins: Callable[[Array], Margins], unknowns: Array) -> tuple[Array, Array]:
        values, slopes = margins(self.points + self.moves @ unknowns)
        return values, np.tensordot(slopes, self.moves, 2)

    def _equalities(self, unknowns: Array) -> tuple[Array, Array]:
        return self._curved(self.space.constraints.equalities, unknowns)

    def _inequalities(self, unknowns: Array) -> tuple[Array, Array]:
        values, slopes = self._curved(self.space.constraints.around_payload, unknowns)
        return np.r_[self.offsets + self.rows @ unknowns, values], np.vstack([self.rows, slopes])

    def _cost(self, unknowns: Array) -> tuple[float, Array]:
        step = unknowns * self.is_step
        return self.costs @ unknowns + step @ step / 2, self.costs + step

    def solve(self) -> tuple[Array, Array]:
        """Return the points and the unknowns. A little room keeps opposed constraints from being inconsistent."""
        from scipy.optimize import minimize

        constraints = [
            {"type": "eq", "fun": lambda x: self._equalities(x)[0], "jac": lambda x: self._equalities(x)[1]},
            {
                "type": "ineq",
                "fun": lambda x: self._inequalities(x)[0] + SLACK / 10,
                "jac": lambda x: self._inequalities(x)[1],
            },
        ]
        start = np.r_[np.zeros(self.count), np.maximum(self.model.excess, 0)]
        options = {"ftol": 1e-10, "maxiter": 60}
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a trial may fold the line up
            unknowns = minimize(self._cost, start, jac=True, method="SLSQP", constraints=constraints, options=options).x
        return self._points(unknowns), unknowns

    def is_met(self, unknowns: Array) -> bool:
        misses = np.r_[np.abs(self._equalities(unknowns)[0]), -self._inequalities(unknowns)[0]]
        return bool(np.all(misses <= SLACK))

    def step(self, unknowns: Array) -> Step:
        from scipy.linalg import null_space
        from scipy.optimize import lsq_linear

        model = self.model
        values, slopes = self._inequalities(unknowns)
        is_active = values < 10 * SLACK
        equalities = self._equalities(unknowns)[1]
        active = np.vstack([slopes[is_active], equalities, np.zeros(len(unknowns))])
        multipliers = np.zeros(len(values))
        if len(model.excess):
            least = np.where(np.arange(len(active)) < is_active.sum(), 0, -np.inf)
            found = lsq_linear(active.T, self._cost(unknowns)[1], (least, np.inf), method="bvls").x
            multipliers[is_active] = self.unit * found[: is_active.sum()]
        multipliers = np.minimum(multipliers[: len(model.excess)], PENALTY)
        amounts = self.to_amounts @ unknowns[: self.count]
        mended = multipliers @ (np.maximum(model.excess, 0) - unknowns[self.count :])
        return Step(
            amounts=amounts,
            points=self._points(unknowns),
            multipliers=multipliers,
            freedom=self.to_amounts @ null_space(active, rcond=1e-6)[: self.count],
            gain=float(mended - model.gradient @ amounts - amounts @ model.curvature @ amounts / 2),
        )
