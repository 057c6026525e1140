"""Newton's equations, solved by Cholesky's method.

LAPACK would do this on all cores, in an order that depends on their number. Here it stays on one
thread, keeps to the time limit, and skips the many zeros: long jobs never share a pattern.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints

Floats = NDArray[np.float64]

_RIDGE_SHARE = 1e-10  # of the diagonal, which outweighs the rounding errors
_NEGLIGIBLE = 1e-12


@kernel
def solve_in_place(matrix: Floats, ridge: float, vector: Floats, rows: Ints, meter: Meter) -> None:
    """Turn `vector` into the x of (matrix + ridge I) x = vector. `rows` is room to work in.

    Factor the upper triangle into U'U a row at a time, solving with U' on the way; then with U.
    """
    size = len(vector)
    for i in range(size):
        row, count = matrix[i, i:], 0
        least = ridge + _NEGLIGIBLE + _RIDGE_SHARE * row[0]
        row[0] += least
        for above in range(i):
            if abs(matrix[above, i]) > _NEGLIGIBLE:
                vector[i] -= matrix[above, i] * vector[above]
                rows[count] = above
                count += 1
        _eliminate(matrix, i, rows, count)
        scale = 1 / math.sqrt(max(row[0], least))
        for column in range(len(row)):
            row[column] *= scale
        row[0] = 1 / scale
        vector[i] *= scale
        if spend(meter, 20 + i + count * (len(row) + 16) // 20):
            return
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for column in range(i + 1, size):
            total -= matrix[i, column] * vector[column]
        vector[i] = total / matrix[i, i]


@kernel_part
def _eliminate(matrix: Floats, i: int, rows: Ints, count: int) -> None:
    """Take these rows above it out of row i. Four at a time saves trips to memory."""
    row = matrix[i, i:]
    for first in range(0, count - 3, 4):
        a, b = matrix[rows[first], i:], matrix[rows[first + 1], i:]
        c, d = matrix[rows[first + 2], i:], matrix[rows[first + 3], i:]
        a0, b0, c0, d0 = a[0], b[0], c[0], d[0]
        for column in range(len(row)):
            row[column] -= a0 * a[column] + b0 * b[column] + c0 * c[column] + d0 * d[column]
    for first in range(count - count % 4, count):
        a = matrix[rows[first], i:]
        a0 = a[0]
        for column in range(len(row)):
            row[column] -= a0 * a[column]
