"""Each Python that the tests start runs this. They are many, and spend their time importing."""

import atexit
import gc

gc.set_threshold(500_000)
atexit.register(gc.freeze)
