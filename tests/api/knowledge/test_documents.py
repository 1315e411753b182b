import random

import pytest

from rejoinder.client import ApiError

pytestmark = pytest.mark.every_backend

BROKEN_PDF = b"%PDF-1.7\n\x00\x01\x02 cut off"


def found(server, query, **scope):
    return {source.content for source in server.client.knowledge.search(query, rerank=False, **scope)}


def test_a_document_is_replaced_and_a_failed_replacement_leaves_it_answering(server):
    knowledge, scope = server.client.knowledge, {"knowledge_bases": ["life"]}

    def upload(content):
        [file] = server.upload({"hours.txt": content}, knowledge_base="life")["files"]
        return file

    first = upload("We open at nine.")
    again, second = upload("We open at nine."), upload("We open at ten.")
    assert [file["outcome"] for file in (first, again, second)] == ["added", "unchanged", "replaced"]
    assert first["document_id"] == second["document_id"]

    assert upload("  \n")["status"] == "failed"
    document = knowledge.document(first["document_id"])
    assert (document.status, "no text" in document.error) == ("ready", True)
    assert found(server, "open", **scope) == {"We open at ten."}
    assert (knowledge.text(document.id), knowledge.original(document.id)) == (
        "We open at ten.",
        b"We open at ten.",
    )

    assert upload("We open at ten.")["outcome"] == "unchanged"
    assert knowledge.document(document.id).error is None

    knowledge.delete(document.id)
    assert found(server, "open", **scope) == set()
    for route in ("", "/text", "/original"):
        assert server.http.get(f"/api/v1/documents/{document.id}{route}").status_code == 404


def test_a_bad_file_fails_alone_and_can_be_downloaded_and_deleted(server):
    knowledge, content = server.client.knowledge, BROKEN_PDF + random.Random(1).randbytes(5_000_000)
    job = server.upload({"bad.pdf": content, "good.txt": "The lift is out of order."}, knowledge_base="mixed")
    assert [job["status"], *(file["status"] for file in job["files"])] == ["failed", "failed", "succeeded"]
    [bad] = knowledge.documents(knowledge_base="mixed", status="failed").documents
    assert (bad.name, bad.error) == ("bad.pdf", job["files"][0]["error"])
    assert knowledge.original(bad.id) == content
    with pytest.raises(ApiError, match="has no text"):
        knowledge.text(bad.id)
    knowledge.delete(bad.id)
    assert [each.name for each in knowledge.documents(knowledge_base="mixed").documents] == ["good.txt"]
    with pytest.raises(ApiError, match="Nothing is left to retry"):
        knowledge.retry(job["id"])


def test_a_browser_never_runs_an_upload(server):
    [file] = server.upload({"page.html": "<p>Hello there.</p><script>alert(1)</script>"})["files"]
    for route, media_type in (
        ("original", "application/octet-stream"),
        ("text", "text/plain; charset=utf-8"),
    ):
        headers = server.http.get(f"/api/v1/documents/{file['document_id']}/{route}").headers
        assert (headers["content-type"], headers["x-content-type-options"]) == (media_type, "nosniff")
        assert "sandbox" in headers["content-security-policy"]


def test_metadata_filters_and_changes_without_a_new_reading(server):
    def teams(team):
        return found(server, "bonus", metadata={"team": team})

    server.upload({"bonus.txt": "The bonus is paid in May."}, metadata='{"team": "sales"}')
    assert (teams("sales"), teams("legal")) == ({"The bonus is paid in May."}, set())
    job = server.upload({"bonus.txt": "The bonus is paid in May."}, metadata='{"team": "legal"}')
    assert job["files"][0]["outcome"] == "unchanged"
    assert (teams("sales"), teams("legal")) == (set(), {"The bonus is paid in May."})
    server.upload({"bonus.txt": "The bonus is paid in June."})
    assert teams("legal") == {"The bonus is paid in June."}


def test_an_encoding_or_force_reads_an_unchanged_file_again(server):
    def upload(**fields):
        [file] = server.upload({"note.txt": "Привет, мир".encode("cp1251")}, **fields)["files"]
        return file["outcome"], server.client.knowledge.text(file["document_id"])

    assert upload(encoding="latin-1") == ("added", "Ïðèâåò, ìèð")
    assert upload(encoding="cp1251") == ("replaced", "Привет, мир")
    assert upload() == ("unchanged", "Привет, мир")
    assert upload(encoding="cp1251", force="true") == ("replaced", "Привет, мир")


def test_pages_of_the_list(server):
    server.upload({f"{letter}.txt": f"Room {letter}." for letter in "cab"}, knowledge_base="rooms")
    page = server.client.knowledge.documents(knowledge_base="rooms", limit=2, offset=1)
    assert ([each.name for each in page.documents], page.total) == (["b.txt", "c.txt"], 3)
    assert server.client.knowledge.documents(name="a.txt").total == 1


def test_search_gives_sources_best_first(server):
    results = server.client.knowledge.search("How long is the warranty on a kettle?", limit=3)
    assert (len(results), results[0].source_file) == (3, "warranty.txt")
    assert results[0].content in server.client.knowledge.text(results[0].id)


def test_another_tenant_sees_nothing(launch):
    server = launch(api_key="k" * 32)
    job = server.upload({"pay.txt": "Salaries are secret."})
    other = {"Authorization": f"Bearer {server.client.keys.create('other').key}"}
    document, job_route = f"/api/v1/documents/{job['files'][0]['document_id']}", f"/api/v1/jobs/{job['id']}"
    calls = [("GET", document + route) for route in ("", "/text", "/original")] + [("DELETE", document)]
    calls += [("GET", job_route), ("POST", job_route + "/cancel"), ("POST", job_route + "/retry")]
    assert {server.http.request(method, route, headers=other).status_code for method, route in calls} == {404}
    assert {
        server.http.get(f"/api/v1/{kind}", headers=other).json()["total"] for kind in ("jobs", "documents")
    } == {0}
    assert server.http.post("/api/v1/search", json={"query": "salaries"}, headers=other).json() == {
        "results": []
    }
    assert server.upload({"pay.txt": "Salaries are secret."}, other)["files"][0]["outcome"] == "added"
