import streamlit as st

from rejoinder.client import Client
from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS
from rejoinder.schemas.knowledge import DocumentInfo
from rejoinder.ui.debugger.parts import (
    ago,
    as_json,
    attempt,
    badge,
    button_row,
    counted,
    empty,
    facts,
    if_present,
    meter,
    notice,
    page_offset,
    passage,
    pin,
    pinned,
    scrolling,
    tag,
    toolbar,
)
from rejoinder.ui.debugger.views import uploads

_DOCUMENTS_A_PAGE = 20
_CHUNKS_A_PAGE = 50


def show(client: Client) -> None:
    with toolbar("Knowledge"):
        query = st.text_input(
            "Try a search",
            placeholder="Try a search",
            icon=":material/search:",
            type="search",
            key=f"query {st.session_state.setdefault('searches', 0)}",
            label_visibility="collapsed",
            width=420,
        ).strip()[:MAX_MESSAGE_CHARACTERS]
    library, detail = st.columns([2, 3], gap="medium")
    with library:
        uploads.drop_zone(client)
        with st.container():
            uploads.jobs(client)
        document = _choose_document(client, highlight=not query)
    with detail:
        if query:
            _search(client, query)
        elif document:
            _describe(client, document)
        else:
            empty(
                "There are no documents yet",
                "Drop a PDF, Word, Excel, Markdown or text file into the box, or run ",
                tag("code", "rejoinder ingest FOLDER"),
                ".",
            )


def _choose_document(client: Client, *, highlight: bool) -> DocumentInfo | None:
    total = client.knowledge.documents(limit=1).total
    if not total:
        return None
    failed = client.knowledge.documents(status="failed", limit=1).total
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(counted(total, "document"), anchor=False)
        only_failed = bool(failed) and st.toggle(f"Only the {failed:,} that failed", key="only failed")
    entries = st.container(gap=None, key="list")
    offset = page_offset("documents", failed if only_failed else total, _DOCUMENTS_A_PAGE)
    documents = client.knowledge.documents(
        status="failed" if only_failed else None, limit=_DOCUMENTS_A_PAGE, offset=offset
    ).documents
    chosen = if_present(client.knowledge.document, pinned("document")) or next(iter(documents), None)
    with entries:
        for document in documents:
            state = (
                badge("Failed", "bad") if document.status == "failed" else counted(document.chunks, "chunk")
            )
            base = None if document.knowledge_base == "default" else badge(document.knowledge_base)
            about = facts(state, base, _size(document.size), ago(document.updated_at))
            selected = highlight and chosen is not None and chosen.id == document.id
            if button_row(document.id, document.name, about, selected=selected):
                _open(document.id)
    return chosen


def _open(document_id: str) -> None:
    pin("document", document_id)
    st.session_state["searches"] += 1
    st.rerun()


def _describe(client: Client, document: DocumentInfo) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        metadata = tag("code", as_json(document.metadata)) if document.metadata else None
        about = facts(document.title, f"Knowledge base {document.knowledge_base}", metadata)
        st.html(tag("div", tag("h2.name", document.name), about))
        with st.popover("Delete", icon=":material/delete:", key=f"delete {document.id}"):
            st.caption("The assistant will no longer answer from it.")
            confirmed = st.button("Delete this document", type="primary", key=f"confirm {document.id}")
    if confirmed:
        with attempt():
            client.knowledge.delete(document.id)
            st.session_state.pop("last job", None)
            st.rerun()
    if document.error:
        notice(document.error)
    for warning in document.warnings:
        notice(warning, "warn")
    offset = page_offset(document.id, document.chunks, _CHUNKS_A_PAGE)
    passages = [
        passage(
            facts(
                tag("strong", f"Chunk {number}"),
                chunk.location or chunk.context,
                counted(len(chunk.text), "character"),
            ),
            chunk.text,
        )
        for number, chunk in enumerate(
            client.insights.chunks(document.id, limit=_CHUNKS_A_PAGE, offset=offset), offset + 1
        )
    ]
    if passages:
        scrolling("chunks").html(tag("div", passages))


def _search(client: Client, query: str) -> None:
    results = client.knowledge.search(query)
    st.header("Best passages", anchor=False)
    if not results:
        empty("Nothing to search", "Add a document first.")
    with scrolling("results"), st.container(gap=None, key="list-results"):
        for position, source in enumerate(results):
            score = tag("span.scored", meter(source.relevance_score), f"{source.relevance_score:.2f}")
            text = tag("p.verbatim", source.content, dir="auto")
            if button_row(
                f"result-{position}", source.source_file, facts(score, source.source_location), text
            ):
                _open(source.id)


def _size(size: int) -> str:
    if size < 1000:
        return counted(size, "byte")
    return f"{size / 1000:.0f} kB" if size < 1_000_000 else f"{size / 1_000_000:.1f} MB"
