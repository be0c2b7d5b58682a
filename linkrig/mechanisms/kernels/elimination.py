"""Gaussian elimination, one structural group after another, for a block of poses that share their pivots.

An order of pivots has two rows: for each pivot its equation, and its joint.
"""

import numpy as np

from linkrig.common.arrays import Floats, Ints
from linkrig.common.compiled import compiled
from linkrig.mechanisms.kernels import in_place
from linkrig.mechanisms.kernels.tables import Elimination, Workspace

EQUATION, JOINT = 0, 1


@compiled
def choose_pivots(jacobian: Floats, groups: tuple, order: Ints, pivots: Floats) -> None:
    """Complete pivoting within each group, at the first pose. Equations never chosen are redundant."""
    plan = Elimination(*groups)
    for group in range(len(plan.pivot_starts) - 1):
        first = plan.pivot_starts[group]
        joints = plan.joints[first : plan.pivot_starts[group + 1]]
        rows = plan.rows[plan.row_starts[group] : plan.row_starts[group + 1]]
        height, width = len(rows), len(joints)
        block = np.empty((height, width))
        for r in range(height):
            for c in range(width):
                block[r, c] = jacobian[rows[r], joints[c], 0]
        for k in range(first, first + width):
            row, column, pivot = 0, 0, 0.0
            for r in range(height):
                for c in range(width):
                    if abs(block[r, c]) > abs(pivot):
                        row, column, pivot = r, c, block[r, c]
            order[EQUATION, k], order[JOINT, k], pivots[k] = rows[row], joints[column], pivot
            for r in range(height):
                if r != row and block[r, column] != 0:
                    share = block[r, column] / pivot
                    for c in range(width):
                        block[r, c] -= share * block[row, c]
                    block[r, column] = 0.0
            for c in range(width):
                block[row, c] = 0.0


@in_place
def factor(plan: Elimination, order: Ints, space: Workspace, n: int) -> None:
    """Each group's LU factors. Their diagonals hold the pivots' reciprocals."""
    jacobian = space.jacobian
    for group in range(len(plan.pivot_starts) - 1):
        first = plan.pivot_starts[group]
        size, lu = plan.pivot_starts[group + 1] - first, space.lu[first:]
        for r in range(size):
            for c in range(size):
                source = jacobian[order[EQUATION, first + r], order[JOINT, first + c]]
                for i in range(n):
                    lu[r, c, i] = source[i]
        for k in range(size):
            for i in range(n):
                lu[k, k, i] = 1.0 / lu[k, k, i]
            for r in range(k + 1, size):
                coupled = False
                for i in range(n):
                    lu[r, k, i] *= lu[k, k, i]
                    coupled |= lu[r, k, i] != 0
                if coupled:
                    for c in range(k + 1, size):
                        for i in range(n):
                            lu[r, c, i] -= lu[r, k, i] * lu[k, c, i]


@in_place
def substitute(plan: Elimination, order: Ints, space: Workspace, solution: Floats, n: int) -> None:
    """Solve for the right-hand side in `space.values`, which is by pivot. `solution` is by joint."""
    jacobian = space.jacobian
    for group in range(len(plan.pivot_starts) - 1):
        first = plan.pivot_starts[group]
        size, lu, values = plan.pivot_starts[group + 1] - first, space.lu[first:], space.values[first:]
        for r in range(size):
            equation = order[EQUATION, first + r]
            for entry in range(plan.upstream_starts[equation], plan.upstream_starts[equation + 1]):
                j = plan.upstream[entry]
                for i in range(n):
                    values[r, i] -= jacobian[equation, j, i] * solution[j, i]
            for c in range(r):
                for i in range(n):
                    values[r, i] -= lu[r, c, i] * values[c, i]
        for r in range(size - 1, -1, -1):
            for c in range(r + 1, size):
                for i in range(n):
                    values[r, i] -= lu[r, c, i] * values[c, i]
            solved = solution[order[JOINT, first + r]]
            for i in range(n):
                values[r, i] *= lu[r, r, i]
                solved[i] = values[r, i]
