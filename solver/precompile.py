"""`python -m solver.precompile` fills the kernel cache for every algorithm."""

import gc
import time

from solver.solving.prepare import KERNEL_SETS, is_compiled, prepare

if __name__ == "__main__":
    gc.set_threshold(50_000)  # numba makes so many objects that collecting them took a twelfth of the time
    for name in KERNEL_SETS:
        if not is_compiled(name):
            prepare(name)
            time.sleep(0.1)  # lets a waiting solve take the lock
