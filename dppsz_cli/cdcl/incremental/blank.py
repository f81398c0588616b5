"""Returning a solver that has stayed small to the state in which it was made."""

import numpy as np

from dppsz_cli.cdcl.incremental.importing import Importer
from dppsz_cli.cdcl.state import State


class Blank:
    """Made from a solver without variables. What it does next must not depend on its past."""

    def __init__(self, solver: State, importer: Importer) -> None:
        self._solver, self._importer, database = solver, importer, solver.database
        self._counters = memoryview(solver.counters).cast("B")  # type: ignore[arg-type]
        self._first_counters = self._counters.tobytes()
        # The other arrays are never read beyond what the counters say is in use.
        arrays = *solver.trail, *solver.order, *solver.analysis, database.lists, importer.places
        self._bytes = [array.view(np.uint8) for array in arrays]

    def clear(self, solver: State, importer: Importer) -> bool:
        """Return False, and do nothing, if any of their arrays has grown."""
        if solver is not self._solver or importer is not self._importer:
            return False
        self._counters[:] = self._first_counters
        for array in self._bytes:
            array.fill(0)
        return True
