"""A Dask cluster as an executor of trials."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from capp_core.errors import InputError, quote


@contextmanager
def cluster(scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        cure = "Install the extra: pip install '.[cluster]' in the project's folder."
        raise InputError("A scheduler needs Dask distributed.", cure) from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        cure = "Start one with 'dask scheduler', and give its address as tcp://HOST:PORT."
        raise InputError(f"No Dask scheduler answers at {quote(scheduler)}.", cure) from None
    with client:
        yield client.get_executor(pure=False)
