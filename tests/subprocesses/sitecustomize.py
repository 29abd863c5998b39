"""Run at the start of each worker, kernel and server that the tests start; see `conftest.py`."""

import gc

# At its usual pace, the garbage collector takes about a fifth of their short lives.
gc.set_threshold(100_000, 20, 100)
