from dataclasses import dataclass

import streamlit as st
from markupsafe import Markup

from rejoinder.client import Client
from rejoinder.schemas.insights import ConversationInfo
from rejoinder.schemas.turns import Turn
from rejoinder.ui.debugger.parts import facts, if_present, tag
from rejoinder.ui.debugger.turns.outcome import summary

PAGE_TURNS = 25
# Streamlit has no way to scroll a pane. The number makes the script differ, and so run, for each turn.
_REVEAL = """<script>setTimeout(() => {
  const turn = document.querySelector(".st-key-turn-on-%d"), pane = turn?.closest('[class*="st-key-pane-"]');
  if (!pane) return;
  const inner = turn.getBoundingClientRect(), outer = pane.getBoundingClientRect();
  pane.scrollTop += Math.min(inner.top - outer.top, Math.max(0, inner.bottom - outer.bottom));
}, 150)</script>"""


def bubble(sender: str, text: str) -> Markup:
    return tag(f"div.bubble.{sender}", tag("p.verbatim", text, dir="auto"))


@dataclass(frozen=True)
class Transcript:
    """A stretch of a conversation, around the turn that is being inspected."""

    info: ConversationInfo
    turns: list[Turn]
    selected: Turn | None

    @classmethod
    def load(cls, client: Client, conversation_id: str | None) -> "Transcript | None":
        info = if_present(client.insights.conversation, conversation_id)
        if info is None:
            return None
        wanted = min(st.session_state.get(f"turn {info.id}", info.turns), info.turns)
        # Stretches are counted back from the end. Offsets are loose, as only some have an opening.
        end = info.turns - (info.turns - max(wanted, 1)) // PAGE_TURNS * PAGE_TURNS
        offset = end - PAGE_TURNS if end > PAGE_TURNS + 1 else 0
        page = client.sessions.turns(info.id, limit=PAGE_TURNS + 2, offset=offset, traces=True)
        turns = [turn for turn in page.turns if turn.number <= end]
        selected = next((turn for turn in turns if turn.number >= wanted), None)
        return cls(info, turns, selected)

    @staticmethod
    def select(conversation_id: str, number: int | None) -> None:
        """`None` follows the latest turn."""
        st.session_state.pop(f"turn {conversation_id}", None)
        if number is not None:
            st.session_state[f"turn {conversation_id}"] = number

    def draw(self) -> None:
        if self.turns and self.turns[0].number > 1:
            self._link("Earlier turns", self.turns[0].number - 1)
        labels: dict[str, str] = {}
        for turn in self.turns:
            with st.container(
                key=f"turn-{'on' if turn is self.selected else 'off'}-{turn.number}", gap="xxsmall"
            ):
                asked = (
                    None if turn.message is None else bubble("user", labels.get(turn.message, turn.message))
                )
                cited = [
                    tag("span.source", f"[{number}] ", tag("bdi", source.source_file))
                    for number, source in enumerate(turn.reply.sources, 1)
                ]
                st.html(tag("div", asked, bubble("bot", turn.reply.text) if turn.reply.text else None, cited))
                with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                    self._link(f"Turn {turn.number}" if turn.number else "Opening", turn.number)
                    st.html(facts(*summary(turn)))
            labels = {button.value: button.label for button in turn.reply.buttons}
        if self.turns and self.turns[-1].number < self.info.turns:
            self._link("Later turns", self.turns[-1].number + 1)
        if self.selected:
            with st.container(key="reveal"):
                st.html(_REVEAL % self.selected.number, unsafe_allow_javascript=True)

    def _link(self, label: str, number: int) -> None:
        st.button(label, type="tertiary", on_click=self.select, args=(self.info.id, number))
