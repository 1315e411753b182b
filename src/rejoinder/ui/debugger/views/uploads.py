"""Adding files on the Knowledge page, and watching their jobs."""

import streamlit as st

from rejoinder.client import Client
from rejoinder.schemas.knowledge import FileResult, JobSummary
from rejoinder.ui.debugger.parts import Content, attempt, badge, connected, counted, facts, meter, tag

_FILES_NAMED = 5


def drop_zone(client: Client) -> None:
    batch = st.session_state.setdefault("uploads", 0)
    files = st.file_uploader("Drop files here to add them", accept_multiple_files=True, key=f"files {batch}")
    with st.expander("Knowledge base and password", type="compact"):
        base = st.text_input("Knowledge base", "default", key="knowledge base").strip()
        password = st.text_input("Password, for protected files", type="password", autocomplete="off")
    if files:
        # The next run draws an empty zone, so that no later click sends these again.
        st.session_state["uploads"] += 1
        with attempt(), st.spinner("Sending"):
            named = [(file.name, file.getvalue()) for file in files]
            job_id = client.knowledge.upload(named, knowledge_base=base or None, password=password or None)
            st.session_state["job"] = job_id
            st.rerun()


def jobs(client: Client) -> None:
    if _unfinished(client):
        st.fragment(connected(_watch), run_every=1)()
    elif job_id := st.session_state.pop("job", None):
        st.session_state["last job"] = client.knowledge.job(job_id)
    if job := st.session_state.get("last job"):
        files = sorted(job.files, key=lambda file: file.status == "succeeded")
        more = len(files) - _FILES_NAMED
        rest = facts(f"and {counted(more, 'more file')}") if more > 0 else None
        st.html(tag("div.job", [_result(file) for file in files[:_FILES_NAMED]], rest, role="status"))


def _unfinished(client: Client) -> list[JobSummary]:
    waiting = client.knowledge.jobs(status="queued", limit=3).jobs
    running = client.knowledge.jobs(status="running", limit=3).jobs
    return list({job.id: job for job in waiting + running}.values())


def _watch(client: Client) -> None:
    unfinished = _unfinished(client)
    if not unfinished:
        st.rerun()
    for job in unfinished:
        total = sum(job.counts.values())
        done = total - job.counts.get("queued", 0) - job.counts.get("running", 0)
        doing = "Waiting for a worker" if job.status == "queued" else "Reading"
        with st.container(horizontal=True, vertical_alignment="center"):
            about = facts(tag("strong", doing), f"{done} of {counted(total, 'file')}", f"{job.progress:.0%}")
            st.html(tag("div.job", about, meter(job.progress)))
            if st.button("Cancel", key=f"cancel {job.id}"):
                with attempt():
                    client.knowledge.cancel(job.id)


def _result(file: FileResult) -> Content:
    outcome = badge(
        (file.outcome or file.status).capitalize(), "good" if file.status == "succeeded" else "bad"
    )
    remarks = [tag("p.verbatim", remark) for remark in (file.error, *file.warnings) if remark]
    return tag("div", facts(outcome, tag("strong", file.name)), remarks)
