"""kill -9 of every rank at random moments; $LOOPWORM_KILLS sets how many."""

import os
import random
import time

import h5py

from stores import campaign, merged, parts, unbroken

KILLS = int(os.environ.get("LOOPWORM_KILLS", 24))
SEED = int(os.environ.get("LOOPWORM_KILL_SEED", 2012))
FLAGS = [*campaign(40, n="0,1,2", replicas=3, per_bin=300), "--burn-in", 2000, "--time-series"]


def wait_for_new_file(job, store):
    """Returns as the launch begins to build its part."""

    def names():
        return set(os.listdir(store)) if store.exists() else set()

    before = names()
    while job.poll() is None and names() == before:
        time.sleep(0.001)


def test_random_kills_lose_nothing(loopworm):
    expected = unbroken(loopworm, FLAGS)
    chance = random.Random(SEED)
    kills = stores = samples = 0
    while kills < KILLS:
        store = loopworm.directory / f"store-{stores}"
        job = loopworm.start(
            "run", *FLAGS, "-o", store, "--checkpoint-every", chance.choice([0, 0.005, 0.05]),
            ranks=chance.choice([None, None, 2, 3]),
        )  # fmt: skip
        # One kill in ten lands in the start-up, and some of the rest in the part's creation.
        if chance.random() > 0.1:
            wait_for_new_file(job, store)
        time.sleep(0.2 * chance.random() ** 2)
        job.kill_all()
        assert job.returncode in (0, -9), job.output()
        kills += job.returncode != 0
        if not parts(store):
            continue

        with h5py.File(parts(store)[-1]) as file:
            assert len(file["bins"][:]) > 0
        records = merged(loopworm, store)
        now = sum(int(row["samples"]) for row in records if row["observable"] == "Nb")
        assert now >= samples
        samples = now
        if job.returncode == 0 or now == 9 * 40 * 300 or kills == KILLS:
            loopworm("run", *FLAGS, "-o", store)
            assert merged(loopworm, store) == expected
            stores, samples = stores + 1, 0
    assert stores > 0
    print(f"{kills} kills, {stores} stores")
