"""Runs on the workers of a Dask scheduler."""

import contextlib
import importlib.util
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fastplace.errors import InputError

Task = Callable[[Callable[[], bool]], Any]  # it is told how to ask whether to stop

_WORKER_WAIT = 30.0  # seconds


class _Call:
    """Keeps Dask from searching a run for tasks, and from rebuilding its tuples."""

    def __init__(self, task: Task, event: str | None) -> None:
        self._task, self._event, self._asked = task, event, 0.0

    def _stopping(self) -> bool:
        import distributed

        if self._event is None or time.monotonic() < self._asked + 0.25:
            return False
        self._asked = time.monotonic()
        return distributed.Event(self._event, distributed.get_client()).is_set()

    def __call__(self) -> Any:
        return None if self._stopping() else self._task(self._stopping)


def _require_workers(client: Any, address: str) -> None:
    """Dask would wait for ever for a worker that can carry out a run."""
    try:
        client.wait_for_workers(1, timeout=_WORKER_WAIT)
    except TimeoutError:
        raise InputError(
            f"the scheduler at {address} has had no worker for {_WORKER_WAIT:g} s; start one with "
            f"`dask worker {address}`. Finished runs are kept"
        ) from None
    probe = importlib.util.find_spec, "fastplace"
    found = client.run(*probe, on_error="return") | {address: client.run_on_scheduler(*probe)}
    for machine in (machine for machine, spec in found.items() if spec is None):
        role = "scheduler" if machine == address else "worker"
        raise InputError(
            f"the {role} at {machine} lacks fastplace; install the same checkout there"
        )


def on_cluster(tasks: Sequence[Task], address: str, patient: bool) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    gone = InputError(f"the scheduler at {address} is gone; finished runs are kept")
    event, waiting = f"fastplace-{uuid.uuid4().hex}", dict[Any, int]()

    def outcomes() -> Iterator[tuple[int, Any]]:
        ended, checked = distributed.as_completed(list(waiting), loop=client.loop), time.monotonic()
        while waiting:
            if not ended.has_ready():
                time.sleep(0.005)
                if time.monotonic() > checked + 5:
                    _require_workers(client, address)
                    checked = time.monotonic()
                continue
            future = next(ended)
            try:
                outcome = future.result()
            except distributed.CancelledError:
                raise gone from None
            except Exception as error:
                outcome = error
            index = waiting.pop(future)
            yield from [(index, outcome)] if outcome is not None else ()

    with client:
        try:
            _require_workers(client, address)
            for index, task in enumerate(tasks):
                waiting[client.submit(_Call(task, event if patient else None), pure=False)] = index
            yield from outcomes()
        except KeyboardInterrupt:
            if patient:
                distributed.Event(event, client).set()
                yield from outcomes()
            raise
        except OSError:
            raise gone from None
        finally:
            if patient and waiting:  # frees the workers once one run has a proof
                with contextlib.suppress(Exception):
                    distributed.Event(event, client).set()
