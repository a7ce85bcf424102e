import contextlib

import pytest

from clones import Restorable, borrowing_clone, set_up
from private_slurm import PrivateSlurm, Unavailable


@pytest.fixture(scope="session")
def shared_clone(tmp_path_factory):
    return Restorable(set_up(borrowing_clone(tmp_path_factory.mktemp("home"))))


@pytest.fixture
def clone(shared_clone):
    """As the quickstart leaves it, but for the quickstart's own results."""
    return shared_clone.restored()


@pytest.fixture
def cluster():
    """A function that gives a private SLURM, which it starts at the first call."""
    started = []

    def get():
        if not started:
            started.append(PrivateSlurm())
            stack.callback(started[0].stop)
            try:
                started[0].start()
            except Unavailable as reason:
                pytest.skip(f"the rest of the page needs a private cluster, but {reason}")
        return started[0]

    with contextlib.ExitStack() as stack:
        yield get
