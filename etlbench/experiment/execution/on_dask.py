"""Sending jobs to a Dask cluster. Workers need no shared disk: records return to the client."""

import logging
import threading
import warnings
from collections.abc import Generator
from ctypes import c_int
from typing import Any

from threadpoolctl import threadpool_limits

from etlbench.datasets.dataset import Dataset
from etlbench.errors import InputError
from etlbench.experiment.execution.progress import Progress
from etlbench.experiment.execution.protocol import Workbench
from etlbench.experiment.records.job import Job
from etlbench.experiment.records.record import Record
from etlbench.numerics.steps import counting_into

log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
REPORT_SECONDS = 1
_ENDED = -1

# On a worker. One job at a time gets all of its threads and memory.
_workbench = Workbench(beside_other_runs=True)
_turn = threading.Lock()


def run_on_dask(
    work: list[tuple[Job, Dataset]], address: str, progress: Progress
) -> Generator[tuple[Job, Record | str], None, None]:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Check the address."
        ) from None

    with client:
        if not client.nthreads():
            log.info("The cluster has no workers yet; waiting for some.")
        topic = _follow_steps(client, progress)
        # As a task's result, data goes to each worker once. Unlike scattered data, the scheduler
        # can make it again after the workers that held it have died.
        datasets = {job.source.checksum: data for job, data in work}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            sent = {key: client.submit(_Parcel(data), pure=False) for key, data in datasets.items()}
        futures = {
            client.submit(_attempt, _Parcel(job), sent[job.source.checksum], topic, pure=False): job
            for job, _ in work
        }
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                result = f"the cluster could not run it ({type(error).__name__}: {error})."
            progress.forget(futures[future].id)
            yield futures[future], result


def _follow_steps(client: Any, progress: Progress) -> str:
    """Show what the workers report of their jobs. Returns the topic that they report on."""
    counters: dict[str, c_int] = {}

    def hear(event: tuple[float, tuple[str, str, int]]) -> None:
        key, name, step = event[1]
        if key not in counters:
            progress.watch(key, name, counters.setdefault(key, c_int()))
        counters[key].value = step
        if step == _ENDED:
            progress.forget(key)

    client.subscribe_topic(client.id, hear)
    return str(client.id)


class _Parcel:
    """Keeps Dask from taking a dataclass apart in search of futures. Calling it unwraps it."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def __call__(self) -> Any:
        return self.content


def _attempt(parcel: _Parcel, data: Dataset, topic: str) -> Record | str:
    from distributed import get_worker

    job, worker, counter, ended = parcel(), get_worker(), c_int(), threading.Event()

    def report() -> None:
        while not ended.is_set():
            worker.log_event(topic, (job.id, str(job), counter.value))
            ended.wait(REPORT_SECONDS)
        worker.log_event(topic, (job.id, str(job), _ENDED))

    with _turn, threadpool_limits(worker.state.nthreads), counting_into(counter):
        threading.Thread(target=report, daemon=True).start()
        try:
            return _workbench.attempt(job, data)
        finally:
            ended.set()
