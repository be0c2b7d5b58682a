"""The impulses of drives and joint limits, by an active-set method among the free motions.

With the reduced mass matrix as L·Lᵀ, a row that is multiplied by L⁻¹ is *whitened*: in those coordinates
the mass is 1, and an impulse p along the row y changes the speeds by p·y.
"""

from __future__ import annotations

import math

from linkrig.common.arrays import Floats
from linkrig.sim.bullet.kernels.axes import weighted_sum
from linkrig.sim.bullet.kernels.compiling import inner
from linkrig.sim.bullet.kernels.records import FOLLOWS, FREE, Problem, Records

# Where demands conflict, the earlier kind wins.
_LOW_STOP, _HIGH_STOP, _UNLIMITED_DRIVE, _LIMITED_DRIVE, _FOLLOWER = range(5)
_DEPENDENT = 1e-14  # of a row's squared length
_MET = 1e-10  # of an axis's unit, in one step
_IRRESISTIBLE = 1e4  # times the impulse that would meet the demand if nothing else were in the way


@inner
def whiten(mass: Floats, ratios: Floats, factor: Floats, whitened: Floats) -> None:
    """Fill in the Cholesky `factor` of the mass matrix, and the whitened `ratios`."""
    size = len(mass)
    for row in range(size):
        for column in range(row + 1):
            rest = mass[row, column]
            for k in range(column):
                rest -= factor[row, k] * factor[column, k]
            if column < row:
                factor[row, column] = rest / factor[column, column]
            else:
                factor[row, row] = math.sqrt(max(rest, 1e-15 * mass[row, row], 1e-300))
    for index in range(len(ratios)):
        for row in range(size):
            rest = ratios[index, row]
            for k in range(row):
                rest -= factor[row, k] * whitened[index, k]
            whitened[index, row] = rest / factor[row, row]


@inner
def meet_demands(problem: Problem, speeds: Floats, change: Floats) -> None:
    """Add to the whitened `change` of `speeds` what drives and stops do, and note each drive's effort."""
    axes, weights, whitened, demands = problem.axes, problem.weights, problem.whitened, problem.demands
    step, erp, count = problem.settings[0].step, problem.settings[0].erp, 0
    is_needed = False
    for index in range(len(axes)):
        is_needed |= axes[index].drive != FREE or axes[index].high < math.inf or axes[index].low > -math.inf
    for kind in range(_FOLLOWER + 1 if is_needed else 0):
        for index in range(len(axes)):
            axis, demand = axes[index], demands[count]
            if kind <= _HIGH_STOP:
                sense, room = (
                    (-1, axis.position - axis.low) if kind == _LOW_STOP else (1, axis.high - axis.position)
                )
                if room == math.inf:
                    continue
                # A joint stops on its limit, and from beyond it comes back as PyBullet would bring it.
                speed = sense * (room if room > 0 else erp * room) / step
                demand.least, demand.most = (0.0, math.inf) if kind == _LOW_STOP else (-math.inf, 0.0)
                demand.bound = sense
            else:
                own = _UNLIMITED_DRIVE if axis.max_effort == math.inf else _LIMITED_DRIVE
                if axis.drive == FREE or kind != (_FOLLOWER if axis.drive == FOLLOWS else own):
                    continue
                speed, demand.bound = axis.drive_speed, 0
                demand.least, demand.most = -step * axis.max_effort, step * axis.max_effort
            demand.axis, demand.kind, demand.impulse = index, kind, 0.0
            demand.change = (
                speed - weighted_sum(weights, index, speeds) - weighted_sum(whitened, index, change)
            )
            count += 1
    if count == 0:
        return

    total = problem.total
    for _ in range(10 + 4 * count):
        _solve(demands, count, whitened, problem.basis, problem.triangle, total)
        if not _switch_one(axes, demands, count, whitened, total, step):
            break
    for k in range(len(change)):
        change[k] += total[k]
    for index in range(count):
        demand = demands[index]
        if demand.kind > _HIGH_STOP:
            axis = axes[demand.axis]
            axis.drive_effort = demand.impulse / step
            axis.motor_effort = 0.0 if demand.bound else max(axis.max_effort - abs(axis.drive_effort), 0.0)


@inner
def _solve(
    demands: Records, count: int, whitened: Floats, basis: Floats, triangle: Floats, total: Floats
) -> None:
    """Meet the demands that are at no bound, in order, by Gram-Schmidt. `total` is the resulting change."""
    size, rank = len(total), 0
    for k in range(size):
        total[k] = 0.0
    for index in range(count):
        demand = demands[index]
        demand.basis = -1
        if demand.bound == 0:
            demand.impulse = 0.0
        for k in range(size):
            total[k] += demand.impulse * whitened[demand.axis, k]
    for index in range(count):
        demand = demands[index]
        if demand.bound != 0 or rank == size:
            continue
        whole = left = 0.0
        for k in range(size):
            basis[rank, k] = whitened[demand.axis, k]
            whole += basis[rank, k] ** 2
        for earlier in range(rank):
            triangle[earlier, rank] = 0.0
            for k in range(size):
                triangle[earlier, rank] += basis[earlier, k] * basis[rank, k]
            for k in range(size):
                basis[rank, k] -= triangle[earlier, rank] * basis[earlier, k]
        for k in range(size):
            left += basis[rank, k] ** 2
        if left > _DEPENDENT * whole:
            length = triangle[rank, rank] = math.sqrt(left)
            along = triangle[rank, size] = (
                demand.change - weighted_sum(whitened, demand.axis, total)
            ) / length
            for k in range(size):
                basis[rank, k] /= length
                total[k] += along * basis[rank, k]
            demand.basis = rank
            rank += 1
    for index in range(count - 1, -1, -1):
        demand = demands[index]
        if demand.basis >= 0:
            demand.impulse = triangle[demand.basis, size] / triangle[demand.basis, demand.basis]
            for earlier in range(demand.basis):
                triangle[earlier, size] -= demand.impulse * triangle[earlier, demand.basis]


@inner
def _switch_one(
    axes: Records, demands: Records, count: int, whitened: Floats, total: Floats, step: float
) -> bool:
    """Put the first demand that is in the wrong set into the right one. Returns whether there was one."""
    # First those that the others leave no room for: such a demand presses against them.
    for index in range(count):
        demand = demands[index]
        if demand.bound == 0 and demand.basis < 0 and demand.kind != _FOLLOWER:
            lacking = demand.change - weighted_sum(whitened, demand.axis, total)
            if abs(lacking) * step > _MET * axes[demand.axis].unit:
                impulse, mobility = demand.most if lacking > 0 else demand.least, 0.0
                for k in range(len(total)):
                    mobility += whitened[demand.axis, k] ** 2
                if abs(impulse) == math.inf:
                    needed = (abs(demand.change) + abs(lacking)) / mobility if mobility > 0 else 0.0
                    impulse = math.copysign(_IRRESISTIBLE * needed, lacking)
                demand.bound, demand.impulse = 1 if lacking > 0 else -1, impulse
                return True
    for index in range(count):
        demand = demands[index]
        if demand.bound != 0:
            lacking = demand.change - weighted_sum(whitened, demand.axis, total)
            if demand.bound * lacking * step < -_MET * axes[demand.axis].unit:
                demand.bound = 0
                return True
        elif not demand.least <= demand.impulse <= demand.most:
            demand.bound = 1 if demand.impulse > demand.most else -1
            demand.impulse = demand.most if demand.bound > 0 else demand.least
            return True
    return False
