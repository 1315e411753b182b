import subprocess
import sys

from click.testing import CliRunner

from rejoinder.cli import main
from rejoinder.platform.settings import Settings
from rejoinder.platform.stores import lock_data_folder
from tests.support.servers import command_line, reserved_port


def run(*arguments, **options):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)


def test_help_imports_no_heavy_library():
    script = "import sys; from rejoinder.cli import main; "
    script += "main(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()

    assert "serve" in loaded
    assert not {"pydantic", "httpx", "sqlalchemy", "litestar", "numpy"} & set(loaded)


def test_ask_prints_the_answer_and_its_source(server):
    printed = run("ask", "How long do refunds take?", "--url", server.url).output

    assert "five working days" in printed
    assert "[1] returns.md, Returns > Refunds" in printed


def test_chat_keeps_one_session_and_can_undo(server):
    typed = "How much is shipping?\nThanks\n/undo\n/undo\n/undo\n/redo\n"
    printed = run("chat", "--url", server.url, "--session", "terminal", input=typed).output

    assert "[1] shipping.md" in printed
    assert "nothing to undo" in printed
    assert [turn.message for turn in server.client.sessions.turns("terminal").turns] == [
        "How much is shipping?"
    ]


def test_a_server_that_is_down_gives_a_sentence():
    with reserved_port() as port:
        result = run("ask", "Hello", "--url", f"127.0.0.1:{port}")

    assert result.exit_code == 1
    assert "Start one with `rejoinder serve`" in result.output


def test_a_second_server_on_one_data_folder_is_refused(tmp_path):
    with lock_data_folder(Settings(data_dir=tmp_path)):
        second = subprocess.run(command_line("serve", "--data-dir", tmp_path), capture_output=True, text=True)

    assert second.returncode == 1
    assert second.stderr.startswith("Error: Another Rejoinder process is using the data folder")


def test_the_starter_folder_runs_and_is_never_overwritten(launch, tmp_path):
    run("init", tmp_path)
    welcome = (tmp_path / "documents/welcome.md").read_text()
    server = launch({"welcome.md": welcome}, agents_dir=tmp_path / "agents", flows_dir=tmp_path / "flows")

    assert "assistant.yaml" in server.client.chat("Where is the greeting set?", agent_id="assistant").response
    assert server.client.chat("leave a message", agent_id="assistant").flow["current_state"] == "ask_email"
    assert "Nothing was written" in run("init", tmp_path).output


def test_keys_are_made_listed_and_revoked_beside_a_running_server(launch):
    server = launch()
    folder = "--data-dir", server.settings["data_dir"]

    secret = run("keys", "create", "--role", "chat", "--name", "shop", *folder).stdout.strip()
    key_id, _, role, tenant, name = run("keys", "list", *folder).stdout.split()

    assert run("keys", "create", "--tenant", "", *folder).exit_code == 2
    assert (role, tenant, name) == ("chat", "default", "shop")
    assert "needs a key" in run("ask", "Hello", "--url", server.url).output
    assert run("ask", "Hello", "--url", server.url, "--key", secret).exit_code == 0
    run("keys", "revoke", key_id, *folder)
    assert "revoked" in run("ask", "Hello", "--url", server.url, "--key", secret).output
