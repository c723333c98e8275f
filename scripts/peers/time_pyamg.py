"""Times PyAMG's classical multigrid with conjugate gradients, for the benchmark of Refine.

    time_pyamg.py UNREFINED.pa EXACT.pa

The arrays must be planar, with cells of 1 mm, no fractional surface, and potentials from 0 to 1.
The script prints the seconds until no point is wrong by more than 1e-6. That time has PyAMG's
set-up, but not the reading of the files or the filling of the matrix.
"""

import struct
import sys
import time
from pathlib import Path

import numpy as np
import pyamg
import scipy.sparse as sparse
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def read(path: str) -> tuple[list[int], NDArray[np.bool_], Floats]:
    """Returns an array's size, which of its points are metal, and their potentials."""
    data = Path(path).read_bytes()
    threshold, *size = struct.unpack_from("<d3i", data, 8)
    stored = np.frombuffer(data, "<f8", offset=32)
    is_metal = stored > threshold
    return size, is_metal, stored - 2 * threshold * is_metal


def laplacian(size: list[int]) -> sparse.csr_matrix:
    """Returns the symmetric operator over all points, as a sum of one term for each axis."""
    volumes = [sparse.diags(np.r_[0.5, np.ones(count - 2), 0.5]) for count in size]
    total = sparse.csr_matrix((np.prod(size), np.prod(size)))
    for axis, count in enumerate(size):
        differences = sparse.diags([-1.0, 1.0], [0, 1], (count - 1, count))
        x, y, z = [*volumes[:axis], differences.T @ differences, *volumes[axis + 1 :]]
        total += sparse.kron(z, sparse.kron(y, x, "csr"), "csr")
    return total


def main() -> None:
    size, is_metal, potentials = read(sys.argv[1])
    exact = read(sys.argv[2])[2][~is_metal]
    rows = laplacian(size)[~is_metal]
    matrix = rows[:, ~is_metal].tocsr()
    source = -(rows @ potentials)
    arrivals: list[float] = []

    def note_arrival(solution: Floats) -> None:
        if np.abs(solution - exact).max() <= 1e-6:
            arrivals.append(time.perf_counter())

    start = time.perf_counter()
    pyamg.ruge_stuben_solver(matrix).solve(source, tol=1e-9, accel="cg", callback=note_arrival)
    print(arrivals[0] - start)


if __name__ == "__main__":
    main()
