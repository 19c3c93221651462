"""Lets Dask workers that declare no slots work beside those that do."""

from typing import Any

from distributed import WorkerPlugin


class SlotPerThread(WorkerPlugin):
    """Dask sends a job that asks for a slot only to a worker that has some."""

    name = "slot-per-thread"

    async def setup(self, worker: Any) -> None:
        if "slots" not in worker.state.total_resources:
            await worker.set_resources(slots=worker.state.nthreads)
