import streamlit as st

from rejoinder.client import Client
from rejoinder.schemas.insights import Activity, RatedDown, Unanswered
from rejoinder.ui.debugger.parts import (
    ago,
    badge,
    button_row,
    clipped,
    empty,
    facts,
    go,
    milliseconds,
    notice,
    tag,
    toolbar,
)
from rejoinder.ui.debugger.turns import Transcript
from rejoinder.ui.debugger.views import plots

_SPANS = {1: "Hour", 24: "Day", 7 * 24: "Week", 30 * 24: "Month"}
_ENTRIES = 20


def show(client: Client) -> None:
    with toolbar("Overview"):
        hours = st.segmented_control(
            "Span",
            list(_SPANS),
            default=24,
            required=True,
            format_func=_SPANS.__getitem__,
            key="span",
            persist_state="session",
            label_visibility="collapsed",
        )
    activity = client.insights.activity(hours)
    if not activity.total.messages:
        empty(
            f"No messages in the last {_SPANS[hours].lower()}",
            "Ask something on the Chat page, or choose a longer span.",
        )
        return
    if not activity.complete:
        notice(["There is too much to read at once, so this starts ", ago(activity.since), "."], "warn")
    _headline(activity)
    for column, draw in zip(
        st.columns(3, border=True), (plots.volume, plots.latency, plots.refusals), strict=True
    ):
        with column:
            draw(activity)
    gaps, complaints = st.columns(2, gap="medium")
    with complaints:
        _rated_down(client.insights.rated_down(hours, limit=_ENTRIES))
    with gaps:
        _unanswered(_grouped(client, hours, activity))


def _headline(activity: Activity) -> None:
    total = activity.total
    asked = total.answered + total.refused
    figures = {
        "Messages": f"{total.messages:,}",
        "Conversations": f"{activity.conversations:,}",
        "Not in the documents": f"{total.refused / asked:.0%}" if asked else "–",
        "Median time to reply": milliseconds(total.median_ms or 0),
        "Rated up": f"{total.rated_up:,}",
        "Rated down": f"{total.rated_down:,}",
    }
    with st.grid(len(figures), min_column_width=140):
        for label, value in figures.items():
            st.metric(label, value)


def _grouped(client: Client, hours: int, activity: Activity) -> Unanswered:
    """Grouping runs the embedding model, so it is kept until the figures move."""
    version = hours, activity.total.messages, activity.total.refused
    if st.session_state.get("grouped version") != version:
        with st.spinner("Grouping the unanswered questions"):
            st.session_state["grouped"] = client.insights.unanswered(hours)
        st.session_state["grouped version"] = version
    grouped: Unanswered = st.session_state["grouped"]
    return grouped


def _unanswered(unanswered: Unanswered) -> None:
    partial = not unanswered.complete or len(unanswered.groups) > _ENTRIES
    which = "The commonest questions" if partial else "Questions"
    _heading("What to write next", f"{which} that the documents did not answer, grouped by meaning.")
    if not unanswered.groups:
        empty("Every question was answered", "Those that the documents do not cover will be grouped here.")
    with st.container(gap=None, key="list-unanswered"):
        for position, group in enumerate(unanswered.groups[:_ENTRIES]):
            typical, *others = group.questions
            wordings = [tag("p.line", other.text, dir="auto") for other in others[:4]]
            latest = max(question.asked_at for question in group.questions)
            about = facts(
                badge(f"Asked {group.times:,} times", "warn") if group.times > 1 else "Asked once",
                ago(latest),
            )
            if button_row(f"gap-{position}", typical.text, wordings, about):
                _inspect(typical.conversation_id, typical.turn)


def _rated_down(rated: RatedDown) -> None:
    _heading("Rated down", "The latest replies that users did not find helpful.")
    if not rated.replies:
        empty("No reply was rated down", "Users rate replies with the thumbs in the widget.")
    with st.container(gap=None, key="list-rated"):
        for position, entry in enumerate(rated.replies):
            reply = tag("p.line", clipped(entry.reply, 200), dir="auto")
            about = facts(entry.comment and f"“{clipped(entry.comment, 300)}”", ago(entry.asked_at))
            if button_row(f"rated-{position}", entry.message or "The opening", reply, about):
                _inspect(entry.conversation_id, entry.turn)


def _heading(title: str, explanation: str) -> None:
    st.html(tag("div.opening", tag("h2.name", title), facts(explanation)))


def _inspect(conversation_id: str, turn: int) -> None:
    Transcript.select(conversation_id, turn)
    go("conversations", id=conversation_id)
