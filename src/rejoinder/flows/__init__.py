"""Structured dialogues. Plug-ins use `Action`, `ActionError`, `Condition`, `FlowTurn` and `render`."""

from rejoinder.flows.actions.base import Action, ActionError
from rejoinder.flows.conditions import Condition
from rejoinder.flows.file.diagram import describe, mermaid
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.loading import (
    CheckedFile,
    InvalidFlowError,
    check_file,
    check_flow,
    check_together,
    flow_files,
    is_script,
    yaml_files,
)
from rejoinder.flows.file.model import json_schema
from rejoinder.flows.replies.words import is_question, words_of, yes_or_no
from rejoinder.flows.runtime.outcome import DocumentAnswer, Outcome
from rejoinder.flows.runtime.run import Run
from rejoinder.flows.runtime.runner import Runner
from rejoinder.flows.runtime.turn import FlowTurn, Host
from rejoinder.flows.scripts import ScriptedHost, read_script, run_conversation
from rejoinder.flows.store import journal
from rejoinder.flows.store.folder import FlowFolder
from rejoinder.flows.store.library import FlowLibrary, FlowNotFoundError
from rejoinder.platform.templates import render

__all__ = [
    "Action",
    "ActionError",
    "CheckedFile",
    "Condition",
    "DocumentAnswer",
    "Flow",
    "FlowFolder",
    "FlowLibrary",
    "FlowNotFoundError",
    "FlowTurn",
    "Host",
    "InvalidFlowError",
    "Outcome",
    "Run",
    "Runner",
    "ScriptedHost",
    "check_file",
    "check_flow",
    "check_together",
    "describe",
    "flow_files",
    "is_question",
    "is_script",
    "journal",
    "json_schema",
    "mermaid",
    "read_script",
    "render",
    "run_conversation",
    "words_of",
    "yaml_files",
    "yes_or_no",
]
