"""The pool that runs jobs on a Dask cluster."""

from collections.abc import Iterator
from typing import Any

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Record
from fzn_backend.bench.running.pool import Job


class ClusterPool:
    """Dask itself gives the jobs of a lost worker to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError as error:
            raise BenchmarkError(
                "--scheduler needs Dask: pip install 'dask[distributed]'"
            ) from error
        dask: Any = distributed
        try:
            self._client = dask.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise BenchmarkError(f"cannot reach the scheduler at {address}: {error}") from error
        workers = self._client.scheduler_info(n_workers=-1)["workers"].values()
        self._widest = max((worker["resources"].get("slots", 0) for worker in workers), default=0)
        if self._widest:
            self._give_every_worker_slots()
        self._completed = dask.as_completed(loop=self._client.loop)
        self._jobs: dict[str, Job] = {}
        self._submitted = 0

    def submit(self, job: Job) -> None:
        if job.slots > max(self._widest, 1):
            raise BenchmarkError(
                f"{job.name} needs {job.slots} slots and no worker has as many; "
                f"start the workers with --resources slots={job.slots} or more"
            )
        self._submitted += 1
        future = self._client.submit(
            job.work,
            pure=False,
            priority=1 if job.urgent else -self._submitted,
            resources={"slots": job.slots} if self._widest else None,
        )
        self._jobs[future.key] = job
        self._completed.add(future)

    def finished(self) -> Iterator[tuple[Job, Record | BaseException]]:
        for future in self._completed:
            result: Record | BaseException
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield self._jobs.pop(future.key), result

    def close(self) -> None:
        self._client.close()

    def _give_every_worker_slots(self) -> None:
        from fzn_backend.bench.running.slots import SlotPerThread

        try:
            self._client.register_plugin(SlotPerThread())
        except Exception as error:
            self.close()
            raise BenchmarkError(f"a worker cannot load pyfzn: {error}") from error
