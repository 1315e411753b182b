import re
import shlex
import socket
import sys

import httpx
from click.testing import CliRunner

from rejoinder.cli import debugger, main
from tests.support.servers import ServerProcess, eventually


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_it_starts_beside_the_server_and_ends_with_it_even_after_kill_9(tmp_path):
    log = tmp_path / "log"
    with ServerProcess({"data_dir": tmp_path / "data"}, log, ["--with-ui"]) as server:
        address, port = eventually(
            lambda: re.search(r"Debugger +(http://127.0.0.1:(\d+))", log.read_text())
        ).groups()
        assert httpx.get(f"{address}/_stcore/health", timeout=120, trust_env=False).text == "ok"
        server.kill()
        eventually(lambda: not is_listening(int(port)))
    assert "Traceback" not in log.read_text()


def test_a_taken_port_is_passed_over_unless_it_was_asked_for(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        monkeypatch.setattr(debugger, "USUAL_PORT", port)
        with debugger.listen("127.0.0.1", None) as other:
            assert other.getsockname()[1] != port
        result = CliRunner().invoke(main, ["ui", "--port", str(port)])
    assert result.exit_code == 1
    assert "already in use. Choose another --host or --port." in result.output


def test_without_the_extra_it_says_how_to_install_it_and_the_server_goes_on(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "streamlit", None)
    with debugger.debugger_beside("http://127.0.0.1:1") as address:
        assert address is None
    advice = capsys.readouterr().err
    command = shlex.split(advice.partition("run:")[2])
    assert command[:2] == ["pip", "install"]
    assert [re.match(r"\w+", package)[0] for package in command[2:]] == [
        "markupsafe",
        "starlette",
        "streamlit",
    ]
    result = CliRunner().invoke(main, ["ui"])
    assert result.exit_code == 1
    assert advice in result.output
