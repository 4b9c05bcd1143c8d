"""The program that runs HiGHS for highs.py. It imports nothing of ours, and so starts quickly.

Requests come pickled on standard input, and answers go back on standard output.
"""

import os
import pickle
import sys
import threading
from typing import Any, BinaryIO


def _answer(request: dict[str, Any], out: BinaryIO) -> None:
    try:
        import numpy as np
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import coo_array

        shape = (len(request["floors"]), len(request["cost"]))
        matrix = coo_array((request["factors"], (request["rows"], request["columns"])), shape)
        result = milp(
            request["cost"],
            integrality=request["whole"],
            bounds=Bounds(0, request["upper"]),
            constraints=LinearConstraint(matrix.tocsr(), request["floors"], np.inf),
            options={"time_limit": request["seconds"], "mip_rel_gap": 0, "presolve": False},
        )
        pickle.dump(result.get("mip_dual_bound") if result.status in (0, 1) else None, out)
        out.flush()
    except BaseException:
        os._exit(1)


def _serve() -> None:
    out = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS can print from C
    try:
        while True:  # this thread keeps reading, and so notices at once when the parent is gone
            threading.Thread(target=_answer, args=(pickle.load(sys.stdin.buffer), out)).start()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
