"""One private SLURM for all tests of this folder."""

import os

import pytest

from private_slurm import PrivateSlurm, Unavailable


@pytest.fixture(scope="session")
def slurm():
    cluster = PrivateSlurm()
    try:
        try:
            cluster.start()
        except Unavailable as reason:
            if os.environ.get("CI") and os.geteuid() == 0:
                raise
            pytest.skip(f"the SLURM tests need a private cluster, but {reason}")
        yield cluster
    finally:
        cluster.stop()
