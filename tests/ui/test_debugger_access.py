"""A debugger that is told that it listens beyond loopback. Only its script runs, so nothing does."""

import sys
from importlib.resources import files

import pytest


@pytest.fixture
def shown(monkeypatch):
    # Imported late, because it takes over uvicorn's logging.
    from streamlit.testing.v1 import AppTest

    def shown(server, key=None):
        app = AppTest.from_file(str(files("rejoinder.ui.debugger") / "app.py"), default_timeout=90)
        app.secrets["rejoinder"] = {"url": server.url, "local": False}
        app.session_state["key"] = key
        app.run()
        if "client" in app.session_state:
            app.session_state["client"].close()
        assert not app.exception
        return app

    # Streamlit leaves its script there, and a spawned process would run it.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    return shown


def test_beyond_loopback_it_serves_only_a_server_that_has_keys(launch, shown):
    server = launch(worker=False)
    for key in None, "made-up":
        refused = shown(server, key)
        assert any("no key to keep others out" in part.proto.body for part in refused.get("html"))
        assert not refused.title

    key = server.client.keys.create(role="admin").key
    assert shown(server).header[0].value == "This server needs a key"
    assert shown(server, key).title[0].value == "Chat"
