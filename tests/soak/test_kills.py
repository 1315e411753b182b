import random

import pytest

from tests.operations.crashes import QUICK_RECOVERY, Load, assert_sound
from tests.operations.processes import replicas_and_workers, started_together
from tests.support.backends import fresh_store
from tests.support.servers import ServerProcess

pytestmark = pytest.mark.soak
KILLS = 20


def test_one_server_on_sqlite(tmp_path):
    with ServerProcess(QUICK_RECOVERY | {"data_dir": tmp_path}, tmp_path / "log") as server:
        load = Load([server], seed=2)
        load.survive([server] * KILLS)
        load.assert_all_there_once(server)
    assert_sound(tmp_path)
    print(load)


def test_two_replicas_and_two_workers_on_postgresql(tmp_path):
    with fresh_store("cluster", tmp_path) as store:
        replicas, workers = replicas_and_workers(store | QUICK_RECOVERY, tmp_path)
        victims = replicas * (KILLS // 2) + workers * 3
        random.Random(2).shuffle(victims)
        with started_together(*replicas, *workers):
            load = Load(replicas, seed=2)
            load.survive(victims)
            for replica in replicas:
                load.assert_all_there_once(replica)
    print(load)
