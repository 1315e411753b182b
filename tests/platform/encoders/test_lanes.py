import threading
from contextlib import closing

from rejoinder.platform.encoders.lanes import Lanes


def test_results_keep_the_order_of_the_texts():
    texts = ["a", "three", ("a pair", "of texts"), "to"]

    with closing(Lanes(2)) as lanes:
        assert lanes.submit(lambda text: text, texts, background=False).result(30) == texts


def test_ingestion_leaves_a_thread_free_after_a_question_and_then_takes_it_back(monkeypatch):
    def threads_used(lanes, together):
        def run(_):
            together.wait(30)
            return threading.get_ident()

        return len(set(lanes.submit(run, ["text"] * 40, background=True).result(60)))

    for seconds, expected in ((600, 1), (0.01, 2)):
        monkeypatch.setattr("rejoinder.platform.encoders.lanes._ATTENTIVE_SECONDS", seconds)
        with closing(Lanes(2)) as lanes:
            lanes.submit(len, ["question"], background=False).result(30)
            assert threads_used(lanes, threading.Barrier(expected)) == expected
