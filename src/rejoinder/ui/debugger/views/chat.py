import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from rejoinder.client import Client, ClientError
from rejoinder.schemas.agents import AgentInfo
from rejoinder.schemas.fields import MAX_MESSAGE_CHARACTERS
from rejoinder.schemas.insights import ConversationInfo
from rejoinder.ui.debugger.parts import (
    attempt,
    empty,
    go,
    literal,
    notice,
    pin,
    pinned,
    scrolling,
    tag,
    toolbar,
)
from rejoinder.ui.debugger.turns import Transcript, bubble, inspector

USER = "debugger"


def show(client: Client) -> None:
    transcript = Transcript.load(client, pinned("conversation"))
    info = transcript.info if transcript else None
    with toolbar("Chat"):
        agent = _choose_agent(client.agents.list(), info)
        st.button("New", icon=":material/add:", disabled=not info, on_click=pin, args=("conversation", None))
        undo = st.button("Undo", icon=":material/undo:", disabled=not (info and info.undo_available))
        redo = st.button("Redo", icon=":material/redo:", disabled=not (info and info.redo_available))
    if info and (undo or redo):
        with attempt():
            (client.agents.undo if undo else client.agents.redo)(info.id)
            _show_latest(info.id)
    if st.session_state.pop("forked", False):
        st.toast("This is a copy. The original is unchanged.")

    talk, reasons = st.columns([2, 3], gap="medium")
    with talk:
        with scrolling("chat", follow=True):
            past, next_turn = st.container(gap="xsmall"), st.empty()
        message = st.chat_input("Ask a question", max_chars=MAX_MESSAGE_CHARACTERS, key="message")
    with past:
        if transcript:
            transcript.draw()
        elif not message:
            _first_steps(client)
    if transcript:
        message = message or _choose_reply(transcript, next_turn)
    if message:
        with next_turn.container():
            _send(client, agent, info, message)
    with reasons:
        if transcript:
            inspector(client, transcript)
        else:
            with scrolling("inspector"):
                empty(
                    "The reasons for each reply appear here",
                    "The path through the graph, the passages that were weighed, and what changed.",
                )


def _choose_agent(agents: list[AgentInfo], info: ConversationInfo | None) -> AgentInfo:
    by_id = {agent.id: agent for agent in agents}
    if info and info.agent_id in by_id:
        st.session_state["agent"] = info.agent_id
    chosen = st.selectbox(
        "Agent",
        sorted(by_id, key=lambda name: name != "default"),
        format_func=lambda name: f"Agent: {name}",
        key="agent",
        on_change=pin,
        args=("conversation", None),
        label_visibility="collapsed",
        width=200,
    )
    return by_id[chosen]


def _first_steps(client: Client) -> None:
    if client.knowledge.documents(status="ready", limit=1).total:
        empty("Ask a question below", "Try one that the documents answer, and one that they do not.")
        return
    empty("There are no documents yet", "The assistant answers from documents, so add some first.")
    if st.container(horizontal_alignment="center").button("Add documents", type="primary"):
        go("knowledge")


def _choose_reply(transcript: Transcript, place: DeltaGenerator) -> str | None:
    if not transcript.turns or (last := transcript.turns[-1]).number != transcript.info.turns:
        return None
    offered = [(button.label, button.value) for button in last.reply.buttons]
    offered += [(text, text) for text in last.reply.quick_replies]
    row = place.container(horizontal=True, gap="xsmall", key="choices")
    pressed = [
        value or label
        for position, (label, value) in enumerate(offered)
        if row.button(literal(label), key=f"choice {last.id} {position}")
    ]
    return pressed[0] if pressed else None


def _send(client: Client, agent: AgentInfo, info: ConversationInfo | None, message: str) -> None:
    st.html(tag("div.unsent", bubble("user", message)))
    try:
        with st.spinner("Answering"):
            if info:
                conversation_id = info.id
            else:
                environment = "test" if "test" in agent.environments else agent.environments[0]
                conversation_id = client.agents.start(agent.id, user_id=USER, environment=environment)
                pin("conversation", conversation_id)
            client.chat(message, conversation_id)
    except ClientError as error:
        notice(str(error))
    else:
        _show_latest(conversation_id)


def _show_latest(conversation_id: str) -> None:
    Transcript.select(conversation_id, None)
    st.rerun()
