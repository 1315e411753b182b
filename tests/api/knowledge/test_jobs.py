import io

import pytest
from reportlab.pdfgen.canvas import Canvas
from sqlmodel import select

from rejoinder.client import ApiError
from rejoinder.platform.tables.documents import Document, Original
from rejoinder.platform.tables.jobs import JobFile
from tests.support.servers import eventually

pytestmark = pytest.mark.every_backend

LONG = "\n\n".join(f"# Part {n}\n\nRule {n} is about the {n}th gate. " * 3 for n in range(4000)).encode()


def column(server, field):
    with server.services.stores.database.transaction(writing=False) as session:
        return session.exec(select(field)).all()


def started(knowledge, *names):
    job_id = knowledge.upload((name, LONG) for name in names)
    eventually(lambda: knowledge.job(job_id).status == "running")
    return job_id


def test_a_password_can_follow_in_a_retry_and_is_then_erased(server):
    knowledge, pdf = server.client.knowledge, io.BytesIO()
    canvas = Canvas(pdf, encrypt="sesame")
    canvas.drawString(72, 720, "The vault opens on Mondays.")
    canvas.save()
    failed = server.upload({"vault.pdf": pdf.getvalue()}, password="wrong")
    assert "password" in failed["files"][0]["error"]
    assert set(column(server, JobFile.password)) == {None}
    assert failed["id"] in [job.id for job in knowledge.jobs(status="failed").jobs]

    assert server.http.post(f"/api/v1/jobs/{failed['id']}/retry").status_code == 202
    assert knowledge.wait(failed["id"]).status == "failed"
    knowledge.retry(failed["id"], password="sesame")
    job = knowledge.wait(failed["id"])
    assert (job.status, job.progress, job.files[0].error) == ("succeeded", 1, None)
    assert knowledge.text(job.files[0].document_id) == "The vault opens on Mondays."
    assert set(column(server, JobFile.password)) == {None}
    with pytest.raises(ApiError, match="already finished"):
        knowledge.cancel(job.id)


def test_a_small_upload_passes_large_files_which_can_then_be_cancelled(server):
    knowledge = server.client.knowledge
    job_id = started(knowledge, *(f"long-{number}.md" for number in range(6)))
    assert server.upload({"quick.txt": "The gate code is 1234."})["status"] == "succeeded"
    with pytest.raises(ApiError, match="has not finished"):
        knowledge.retry(job_id)
    job = knowledge.cancel(job_id)
    assert (job.status, job.counts["cancelled"]) == ("cancelled", 6)
    assert knowledge.documents(name="long-0.md").total == 0
    # Two places for large files were taken, so this is read only if the cancelled ones let go.
    assert server.upload({"wide.txt": "One line." + "\n" * 300_000})["status"] == "succeeded"


def test_a_document_deleted_while_it_is_read_stays_deleted(server):
    knowledge = server.client.knowledge
    document_id = server.upload({"gone.md": "The first version."})["files"][0]["document_id"]
    job_id = started(knowledge, "gone.md")
    knowledge.delete(document_id)
    job = knowledge.job(job_id)
    assert (job.status, job.files[0].error) == ("cancelled", "The document was deleted.")
    with pytest.raises(ApiError, match="Nothing is left to retry"):
        knowledge.retry(job_id)
    assert document_id not in column(server, Original.document_id) + column(server, Document.id)


def test_queued_jobs_outlast_a_restart_and_old_ones_are_swept(launch):
    server = launch(worker=False)
    knowledge = server.client.knowledge
    dropped = knowledge.upload([("never.txt", b"Never read.")], password="secret")
    knowledge.cancel(dropped)
    job_id = knowledge.upload([("a.txt", b"First."), ("a.txt", b"Second."), ("empty.txt", b"")])
    assert (knowledge.job(job_id).status, knowledge.documents().total) == ("queued", 0)
    assert set(column(server, JobFile.password)) == {None}

    server.restart(worker=True)
    assert knowledge.text(knowledge.wait(job_id).files[0].document_id) == "Second."
    server.upload({"a.txt": " "})

    server.restart(job_retention_days=1e-9, sweep_seconds=0.05)
    eventually(lambda: knowledge.jobs().total == 0)
    assert sorted(column(server, Document.name)) == ["a.txt", "empty.txt"]
    assert sorted(column(server, Original.id)) == sorted(column(server, Document.original_id))
