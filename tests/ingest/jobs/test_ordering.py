"""However uploads, deaths, cancels, retries and deletes interleave, the latest good upload is live."""

import asyncio
from contextlib import suppress

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from sqlalchemy import true
from sqlmodel import delete, select

from rejoinder.ingest.documents import Content, Receiver, load_original
from rejoinder.ingest.jobs import claims, controls
from rejoinder.ingest.jobs.submitting import submit
from rejoinder.platform.clock import now
from rejoinder.platform.database import open_memory_database
from rejoinder.platform.documents import remove_document
from rejoinder.platform.errors import ConflictError
from rejoinder.platform.ids import new_id
from rejoinder.platform.settings import Settings
from rejoinder.platform.tables.documents import Document, DocumentText, Original
from rejoinder.platform.tables.jobs import UNFINISHED, Job, JobFile
from rejoinder.schemas.knowledge import ReadingOptions, UploadOptions

SETTINGS = Settings()
PICK = st.integers(0, 20)


class OneName(RuleBasedStateMachine):
    def __init__(self, database):
        super().__init__()
        self.database, self.uploads, self.deleted, self.held = database, {}, set(), []
        self.write(lambda session: (session.exec(delete(Job)), session.exec(delete(Document))))

    def write(self, work):
        with self.database.transaction(writing=True) as session:
            return work(session)

    @rule(text=st.sampled_from(["one", "two", "three", "bad"]), claim=st.booleans())
    def upload(self, text, claim):
        upload = Receiver(SETTINGS, self.database, "default")
        asyncio.run(upload.add("a.txt", text.encode()))
        self.uploads[self.write(lambda s: submit(s, SETTINGS, upload, UploadOptions(password="p")))] = text
        if claim:
            self.claim()

    @rule()
    def claim(self):
        claim = new_id()
        work = self.write(lambda session: claims.claim_next(session, claim, now(), large=True, suspect=True))
        if isinstance(work, claims.Claimed):
            assert work.data.decode() == self.uploads[work.job.id]
            self.held.append((claim, work.data.decode()))

    @precondition(lambda self: self.held)
    @rule(pick=PICK)
    def conclude(self, pick):
        """Also with a claim that was lost, as a worker that only seemed dead would."""
        claim, text = self.held.pop(-1 - pick % len(self.held))
        self.write(
            lambda s: claims.conclude(s, claim, "Bad." if text == "bad" else Content(text, "", [], []))
        )

    @precondition(lambda self: self.held)
    @rule()
    def lose_the_workers(self):
        self.write(lambda session: claims.interrupt(session, true(), 2, "It died."))

    @precondition(lambda self: self.uploads)
    @rule(pick=PICK, retry=st.booleans())
    def cancel_or_retry(self, pick, retry):
        job_id = list(self.uploads)[pick % len(self.uploads)]
        with suppress(ConflictError), self.database.transaction(writing=True) as session:
            if retry:
                controls.retry(session, SETTINGS, "default", job_id, ReadingOptions(password="p"))
            else:
                controls.cancel(session, "default", job_id)

    @precondition(lambda self: len(self.uploads) > len(self.deleted) + 2)
    @rule()
    def delete_the_document(self):
        self.write(lambda session: remove_document(session, session.exec(select(Document)).one()))
        self.deleted = set(self.uploads)

    @invariant()
    def the_store_agrees(self):
        with self.database.transaction(writing=False) as session:
            files = {file.job_id: file for file in session.exec(select(JobFile))}
            kept = [job_id for job_id in self.uploads if job_id not in self.deleted]
            good = [self.uploads[job_id] for job_id in kept if files[job_id].status == "succeeded"]
            assert session.exec(select(DocumentText.text)).all() == good[-1:]
            documents = session.exec(select(Document)).all()
            assert len(documents) == bool(kept)
            if good:
                assert load_original(session, documents[0].original_id).decode() == good[-1]
            needed = {each.original_id for each in [*files.values(), *documents]} - {None}
            assert set(session.exec(select(Original.id))) == needed
            assert all((file.password is not None) == (file.status in UNFINISHED) for file in files.values())


def test_the_latest_good_upload_is_live():
    database = open_memory_database()
    try:
        run_state_machine_as_test(
            lambda: OneName(database), settings=settings(max_examples=40, stateful_step_count=30)
        )
    finally:
        database.close()
