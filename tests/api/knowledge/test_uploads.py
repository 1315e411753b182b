import json
import urllib.error
import urllib.request
from urllib.parse import unquote

import pytest
from sqlmodel import func, select

from rejoinder.platform.tables.documents import Document, Original

NOTE = b"The canteen opens at noon."


def form(*parts):
    body = b"".join(b"--b\r\nContent-Disposition: form-data; %b\r\n\r\n%b\r\n" % part for part in parts)
    return {"content": body + b"--b--\r\n", "headers": {"Content-Type": "multipart/form-data; boundary=b"}}


def rows(server, table):
    with server.services.stores.database.transaction(writing=False) as session:
        return session.exec(select(func.count()).select_from(table)).one()


@pytest.fixture(scope="module")
def small(launch_for_module):
    return launch_for_module(worker=False, max_file_mb=3, max_upload_mb=5, max_upload_files=3)


@pytest.mark.parametrize(
    ("sent", "name"),
    [
        (b'filename="hr/leave/plan.txt"', "hr/leave/plan.txt"),
        (b'filename="../../etc/notes.txt"', "etc/notes.txt"),
        (b'filename="hr\\windows.txt"', "hr/windows.txt"),
        ('filename="Cafe\u0301 日本 à.txt"'.encode(), "Café 日本 à.txt"),
        ('filename="Größe.txt"'.encode("cp1252"), "Größe.txt"),
        (b'filename="say %22hi%22; 50%.txt"', 'say "hi"; 50%.txt'),
        (b'filename="two%0D%0Alines\0.txt"', "two  lines .txt"),
        (b"filename=\"=?utf-8?B?w6QudHh0?=\"; filename*=utf-8''%C3%A4.txt", "ä.txt"),
    ],
)
def test_odd_names_arrive_and_download(server, sent, name):
    accepted = server.http.post("/api/v1/documents", **form((b'name="file"; ' + sent, NOTE)))
    [file] = server.client.knowledge.wait(accepted.json()["job_id"]).files
    assert (file.name, file.status) == (name, "succeeded")
    download = server.http.get(
        f"/api/v1/documents/{file.document_id}/original", headers={"Connection": "close"}
    )
    kind, plain, exact = download.headers["content-disposition"].split("; ")
    assert (kind, plain.count('"')) == ("attachment", 2)
    assert unquote(exact) == "filename*=UTF-8''" + name.rpartition("/")[2]


FILE = (b'name="file"; filename="a.txt"', NOTE)
BIG = (b'name="file"; filename="big.txt"', b"x" * 2_900_000)


@pytest.mark.parametrize(
    ("request_", "status", "cause"),
    [
        ({"json": {"file": "a"}}, 400, "multipart/form-data"),
        (form(), 400, "no file"),
        (form((b'name="file"', b"notes.md")), 400, "holds text"),
        (form((b'name="file"; filename=""', b"")), 400, "no name"),
        (form(FILE, (b'name="files"; filename="b.txt"', NOTE)), 400, "b.txt came in the field `files`"),
        (form((b'name="file"; filename="%b"' % (b"a" * 1025), NOTE)), 400, "longer than 1024"),
        (form(BIG) | {"content": form(BIG)["content"][:-20]}, 400, "not valid multipart"),
        (form(BIG, (b'name="metadata"', b"{")), 400, "not valid JSON"),
        (form(FILE, (b'name="metadata"', b'{"a": NaN}')), 400, "not valid JSON"),
        (form(FILE, (b'name="metadata"', b'{"a": 1e999}')), 400, "not valid JSON"),
        (form(FILE, (b'name="metadata"', b"[1]")), 400, "`metadata`"),
        (form(FILE, (b'name="metadata"', b'{"a": "\\u0000"}')), 400, "NUL"),
        (form(FILE, (b'name="metadata"', b'{"a": "%b"}' % (b"x" * 16_000))), 400, "16,000"),
        (form(FILE, (b'name="knowledge_base"', b"conversation:1")), 400, "cannot start with"),
        (form(FILE, (b'name="password"', b"a\0")), 400, "`password`"),
        (form(FILE, (b'name="note"', b"x" * 200_000)), 400, "100,000"),
        (form(FILE, FILE, FILE, FILE), 413, "REJOINDER_MAX_UPLOAD_FILES"),
        (form((BIG[0], b"x" * 3_200_000)), 413, "big.txt is larger than 3 MB"),
        (form(BIG, BIG) | {"content": iter([form(BIG, BIG)["content"]])}, 413, "REJOINDER_MAX_UPLOAD_MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_upload_names_the_cause_and_stores_nothing(small, request_, status, cause):
    refused = small.http.post("/api/v1/documents", **request_)
    assert refused.status_code == status
    assert cause in refused.json()["message"]
    assert (rows(small, Original), rows(small, Document), small.client.knowledge.jobs().total) == (0, 0, 0)


def test_a_client_that_sends_everything_first_still_reads_the_refusal(small):
    huge = form((BIG[0], b"x" * 40_000_000))
    request = urllib.request.Request(small.url + "/api/v1/documents", huge["content"], huge["headers"])
    with pytest.raises(urllib.error.HTTPError) as refused:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
    with refused.value as reply:
        assert json.load(reply)["error"] == "too_large"


@pytest.mark.every_backend
def test_a_thousand_files_fill_the_queue_until_they_are_cancelled(launch):
    server = launch(worker=False, max_queued_files=1000)
    knowledge = server.client.knowledge
    job_id = knowledge.upload((f"{number}.txt", NOTE) for number in range(1000))
    assert [file.name for file in knowledge.job(job_id).files] == [f"{number}.txt" for number in range(1000)]
    refused = server.http.post("/api/v1/documents", **form(FILE))
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "10")
    assert knowledge.cancel(job_id).counts["cancelled"] == 1000
    assert server.http.post("/api/v1/documents", **form(FILE)).status_code == 202
