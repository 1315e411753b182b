import os
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from click.testing import CliRunner
from structlog.testing import capture_logs

from rejoinder.cli import main
from tests.support.servers import command_line, eventually, reserved_port


@pytest.fixture(autouse=True)
def _quiet_server():
    """The server shares this process, and so the output that the runner captures."""
    with capture_logs():
        yield


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def ingest(server, request):
    """Runs the command into a knowledge base of the test's own. `names` lists what that holds."""

    def run(*arguments):
        common = "--url", server.url, "--knowledge-base", request.node.name
        return CliRunner().invoke(main, ["ingest", *common, *map(str, arguments)], catch_exceptions=False)

    def documents():
        return server.client.knowledge.documents(knowledge_base=request.node.name).documents

    run.documents, run.names = documents, lambda: {document.name for document in documents()}
    return run


def test_a_shared_drive_with_its_junk(ingest, tmp_path):
    junk = dict.fromkeys(
        ["~$plan.docx", ".~lock.a.xlsx#", ".git/notes.txt", "Thumbs.db", "__MACOSX/a.txt"], "x"
    )
    drive = write(
        tmp_path / "drive", junk | {"hr/Leave.MD": "Leave is 30 days.", "blank.txt": "", "film.mp4": "x"}
    )
    (drive / "loop").symlink_to(drive)
    (drive / "self.txt").symlink_to("self.txt")
    (drive / "outside.txt").symlink_to(write(tmp_path, {"private.txt": "Private."}) / "private.txt")
    (drive / "alias.md").symlink_to("hr/Leave.MD")
    os.mkfifo(drive / "pipe.txt")

    result = ingest(drive, tmp_path / "missing.txt", "--metadata", "team=hr")
    assert result.exit_code == 1
    assert "Failed blank.txt: " in result.stdout
    assert "missing.txt: No such file or directory." in result.stdout
    assert "Skipped, no reader for .mp4: film.mp4" in result.stdout
    assert result.stdout.endswith("2 added, 5 skipped, 2 failed.\n")
    assert {each.name: each.metadata for each in ingest.documents() if each.status == "ready"} == {
        "alias.md": {"team": "hr"},
        "hr/Leave.MD": {"team": "hr"},
    }


def test_sync_removes_only_what_left_its_own_folder(ingest, server, tmp_path, request):
    odd = {'50%22 "tv".txt': "Odd.", "Cafe\u0301.txt": "Coffee.", os.fsdecode(b"gr\xf6\xdfe.txt"): "Size."}
    ours = write(tmp_path / "ours", odd | {"sub/old.txt": "Old.", "taken.txt": "Ours.", "moved/a.txt": "A."})
    assert ingest(ours, write(tmp_path / "theirs", {"other.txt": "Other."})).stdout == "7 added.\n"
    server.upload(
        {"upload.txt": "Uploaded.", "taken.txt": "Now an upload."}, knowledge_base=request.node.name
    )
    before = ingest.names()
    (ours / "sub/old.txt").unlink()
    (ours / "taken.txt").unlink()
    shutil.rmtree(ours / "moved")
    (ours / "moved").symlink_to("/not/mounted")

    assert ingest(ours).exit_code == 0
    assert ingest.names() == before
    assert ingest(ours, "--sync").stdout.endswith("3 unchanged, 1 removed, 1 skipped.\n")
    assert before - ingest.names() == {"sub/old.txt"}


def test_sync_keeps_the_documents_of_an_unmounted_drive(ingest, tmp_path):
    drive = write(tmp_path / "drive", {"a.txt": "Some text."})
    ingest(drive)
    shutil.rmtree(drive)
    assert ingest(drive, "--sync").exit_code == 1
    drive.mkdir()
    refused = ingest(drive, "--sync")
    assert (refused.exit_code, "--allow-empty" in refused.stdout, ingest.names()) == (1, True, {"a.txt"})
    assert (ingest(drive, "--sync", "--allow-empty").exit_code, ingest.names()) == (0, set())


def test_two_files_of_one_name_are_reported(ingest, tmp_path):
    write(tmp_path, {"a/readme.md": "One.", "b/readme.md": "Two."})
    result = ingest(tmp_path / "a", tmp_path / "a", tmp_path / "b")
    assert result.stdout.startswith("Failed readme.md: Two of the files have this name.")
    assert result.stdout.endswith("1 added, 1 failed.\n")


def test_batches_shrink_to_the_servers_limits(launch, tmp_path):
    server = launch(max_upload_files=2, max_file_mb=1)
    write(tmp_path, {f"{number}.txt": f"Note {number}." for number in range(5)} | {"2.txt": "x" * 1_100_000})
    result = CliRunner().invoke(main, ["ingest", "--url", server.url, str(tmp_path)])
    assert result.stdout.startswith("Failed 2.txt: 2.txt is larger than 1 MB.")
    assert result.stdout.endswith("4 added, 1 failed.\n")


class Site(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response({"/gone": 404, "/old": 301}.get(self.path, 200))
        self.send_header("Location", "/help/")
        self.send_header("Content-Type", "text/html; charset=koi8-r")
        self.end_headers()
        self.wfile.write("<p>Да</p>".encode("koi8-r"))

    def log_message(self, *_):
        pass


def test_the_command_fetches_urls(ingest, server):
    with HTTPServer(("127.0.0.1", 0), Site) as site:
        threading.Thread(target=site.serve_forever, args=[0.01]).start()
        host = f"127.0.0.1:{site.server_port}"
        try:
            result = ingest(
                *(f"http://{host}{path}" for path in ("/help/", "/old", "/gone", "/view?token=secret"))
            )
        finally:
            site.shutdown()
    assert (result.exit_code, "The site answered 404" in result.stdout) == (1, True)
    [query] = ingest.names() - {f"{host}/help/index.html", f"{host}/old.html"}
    assert "secret" not in query
    assert {server.client.knowledge.text(each.id) for each in ingest.documents()} == {"Да"}


def test_a_named_server_that_is_down_is_an_error(tmp_path):
    with reserved_port() as port:
        result = CliRunner().invoke(main, ["ingest", "--url", f"127.0.0.1:{port}", str(tmp_path)])
    assert (result.exit_code, "No server answers" in result.stderr) == (1, True)


def test_without_a_server_and_beside_one(launch, tmp_path):
    def run(*arguments):
        command = command_line(*arguments, "--data-dir", tmp_path / "data")
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    folder = write(tmp_path / "folder", {"wifi.txt": "The guest network is called Harbour."})
    assert run("ingest", folder, "--if-empty").stdout == "1 added.\n"
    assert run("reindex").stdout == "The index was rebuilt.\n"

    server = launch(data_dir=tmp_path / "data")
    write(folder, {"wifi.txt": "The guest network is called Meadow."})
    assert (
        "nothing was added"
        in CliRunner().invoke(main, ["ingest", str(folder), "--if-empty", "--url", server.url]).stdout
    )
    assert "Harbour" in server.client.knowledge.search("guest network")[0].content
    assert run("ingest", folder).stdout == "1 replaced.\n"
    assert "Meadow" in server.client.knowledge.search("guest network")[0].content

    (stale := tmp_path / "data" / "index" / "stale").touch()
    assert run("reindex").returncode == 0
    eventually(lambda: not stale.exists())
    assert "Meadow" in server.client.knowledge.search("guest network")[0].content


def test_replacing_another_folders_file_is_pointed_out(ingest, tmp_path):
    ingest(write(tmp_path / "hr", {"faq.md": "Leave."}))
    result = ingest(write(tmp_path / "it", {"faq.md": "Laptops."}))
    assert "Warning faq.md: It replaces the file of this name from " in result.stdout
    assert ingest(write(tmp_path / "it", {"faq.md": "Phones."})).stdout == "1 replaced.\n"
