"""highs.py MODEL.mtx SECONDS: the peer. Solves the 0-1 MIP of Kianfar, Pourhabib and Ding with HiGHS.

    minimise sum(q)  subject to  -q <= Hx <= q,  2z - 1 <= x <= 1,  sum(z) = 1,  q and z binary

It looks for a state x, with some entry 1, that the fewest sensors see. Prints the bounds as dord does.
"""
import json
import math
import sys
import time

import numpy as np
from scipy import io, optimize, sparse  # type: ignore[import]


def solve(path: str, limit_s: float) -> dict[str, float]:
    given = sparse.csr_matrix(io.mmread(path), dtype=float)
    sensors, variables = given.shape
    # With an l1 norm of 1, no row can see more than q = 1 allows.
    norms = np.asarray(abs(given).sum(axis=1)).ravel()
    rows = sparse.diags(1 / np.where(norms > 0, norms, 1)) @ given

    each_q, each_x = sparse.identity(sensors), sparse.identity(variables)
    matrix = sparse.bmat([[rows, -each_q, None], [-rows, -each_q, None], [-each_x, None, 2 * each_x],
                          [None, None, np.ones((1, variables))]])
    constraints = optimize.LinearConstraint(matrix, np.repeat([-np.inf, 1], [2 * sensors + variables, 1]),
                                            np.repeat([0, 1], [2 * sensors, variables + 1]))
    xqz = [variables, sensors, variables]
    start = time.perf_counter()
    result = optimize.milp(np.repeat([0, 1, 0], xqz), integrality=np.repeat([0, 1, 1], xqz),
                           bounds=optimize.Bounds(np.repeat([-1, 0, 0], xqz), 1), constraints=constraints,
                           options={"time_limit": limit_s})
    ms = 1000 * (time.perf_counter() - start)

    solved, out_of_time = result.status == 0, result.status == 1
    if not solved and not out_of_time:
        sys.exit(f"HiGHS: {result.message}")
    # Without a solution there is no bound either, but for those that hold for any matrix of full rank.
    found = result.x is not None
    least = math.ceil(max(1, result.mip_dual_bound - 1e-6)) if found else 1
    most = round(result.fun) if found else sensors - variables + 1
    return {"dor": (most if solved else least) - 1, "dor_max": most - 1, "exact": solved, "ms": ms}


if __name__ == "__main__":
    print(json.dumps(solve(sys.argv[1], float(sys.argv[2]))))
