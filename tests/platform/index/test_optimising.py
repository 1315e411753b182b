import json
import random
import threading

from rejoinder.platform.index import Bookmark, Point, Selection, Sparse, edge, open_index
from rejoinder.platform.index.optimising import Optimisation
from rejoinder.platform.settings import Settings
from tests.support.servers import eventually

EVERYTHING = Selection("acme", [[("audience", ["tenant"])]])


def point(number):
    payload = {"tenant": "acme", "audience": "tenant", "document": str(number), "revision": 1}
    return Point(f"{number:032x}", [random.Random(number).random(), 1], Sparse([number], [1]), payload)


def test_writes_made_while_a_copy_is_optimised_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(edge, "_SAVE_AFTER_SECONDS", 0.01)
    monkeypatch.setattr(edge, "OPTIMISE_AFTER_POINTS", 50)
    copied, written, wait = threading.Event(), threading.Event(), Optimisation.wait

    def outlast_the_writes(optimisation):
        copied.set()
        written.wait(60)
        wait(optimisation)

    monkeypatch.setattr(Optimisation, "wait", outlast_the_writes)
    settings, folder = Settings(data_dir=tmp_path), tmp_path / "index"
    index = open_index(settings, "model", 2)
    index.clear()
    index.upsert([point(number) for number in range(1, 61)])
    index.advance(Bookmark(1, "first"))
    assert copied.wait(60)
    index.upsert([point(61)])
    index.delete_older(["1"], 2)
    index.advance(Bookmark(2, "second"))
    written.set()
    eventually(lambda: not any(folder.glob("optimising-*")))
    index.close()

    assert json.loads((folder / "bookmark.json").read_text())["unoptimised"] == 1
    index = open_index(settings, "model", 2)
    assert index.bookmark() == Bookmark(2, "second")
    assert set(index.query([[0, 1]], EVERYTHING, 100)[0]) == {point(number).id for number in range(2, 62)}
    index.close()
