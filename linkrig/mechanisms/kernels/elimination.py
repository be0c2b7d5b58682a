"""Gaussian elimination for a block of poses that share one order of pivots."""

from linkrig.common.arrays import Floats, Ints
from linkrig.common.compiled import compiled


@compiled
def choose_pivots(jacobian: Floats, order: Ints, pivots: Floats) -> None:
    """Complete pivoting, which destroys `jacobian`. `order` gets the rows, then the columns, as chosen.

    Rows that are never chosen are the redundant ones.
    """
    height, width = jacobian.shape
    for k in range(width):
        row, column, pivot = 0, 0, 0.0
        for r in range(height):
            for c in range(width):
                if abs(jacobian[r, c]) > abs(pivot):
                    row, column, pivot = r, c, jacobian[r, c]
        order[0, k], order[1, k], pivots[k] = row, column, pivot
        for r in range(height):
            if r != row and jacobian[r, column] != 0:
                share = jacobian[r, column] / pivot
                for c in range(width):
                    jacobian[r, c] -= share * jacobian[row, c]
                jacobian[r, column] = 0.0
        for c in range(width):
            jacobian[row, c] = 0.0


@compiled
def factor(rows: Floats, order: Ints, lu: Floats, n: int) -> None:
    """LU factors of the chosen rows and columns. The diagonal holds the pivots' reciprocals."""
    size = order.shape[1]
    for r in range(size):
        for c in range(size):
            source = rows[order[0, r], order[1, c]]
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


@compiled
def substitute(lu: Floats, values: Floats, n: int) -> None:
    """Replace a right-hand side, in pivot order, with the solution."""
    size = len(lu)
    for r in range(size):
        for c in range(r):
            for i in range(n):
                values[r, i] -= lu[r, c, i] * values[c, i]
    for r in range(size - 1, -1, -1):
        for c in range(r + 1, size):
            for i in range(n):
                values[r, i] -= lu[r, c, i] * values[c, i]
        for i in range(n):
            values[r, i] *= lu[r, r, i]
