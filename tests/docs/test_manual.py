"""The manual's examples run, its links resolve, and its generated pages match the code."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from rejoinder.agents.definitions import Agent
from rejoinder.platform.settings import Settings
from rejoinder.platform.yaml_source import read_yaml
from tests.docs.reference import DOCS, PAGES
from tests.support.servers import environment

ROOT = DOCS.parent
MANUAL = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
ADDRESS = "http://127.0.0.1:8000"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def calls(page):
    """The shell examples that talk to a server. Others install, deploy or start one."""
    return [block for block in blocks(page, "sh") if block.startswith(("curl", "rejoinder ask"))]


@pytest.fixture(scope="module")
def example_shop(launch_for_module):
    examples = ROOT / "examples"
    documents = {file.name: file.read_bytes() for file in (examples / "documents").iterdir()}
    return launch_for_module(documents, flows_dir=examples / "flows", agents_dir=examples / "agents")


@pytest.mark.parametrize("page", [page for page in MANUAL if calls(page)], ids=lambda page: page.name)
def test_shell_examples_succeed(example_shop, page):
    script = [
        'curl() { command curl --fail-with-body --silent --show-error --noproxy "*" "$@"; }',
        f'rejoinder() {{ {shlex.quote(sys.executable)} -m rejoinder "$@"; }}',
        *(block.replace(ADDRESS, example_shop.url) for block in calls(page)),
    ]

    ran = subprocess.run(
        ["bash", "-ec", "\n".join(script)],
        env=environment({"url": example_shop.url}),
        capture_output=True,
        text=True,
    )

    assert ran.returncode == 0, ran.stdout + ran.stderr


@pytest.mark.parametrize(
    "page", [page for page in MANUAL if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(example_shop, page, monkeypatch):
    monkeypatch.setenv("REJOINDER_URL", example_shop.url)

    for block in blocks(page, "python"):
        exec(block.replace(ADDRESS, example_shop.url), {"__name__": "example"})


def test_the_readme_question_gets_a_sourced_answer(example_shop):
    [question] = re.findall(r'--sample-question "(.+)"', (ROOT / "Makefile").read_text())

    assert question in (ROOT / "README.md").read_text("utf-8")
    assert example_shop.client.chat(question).sources[0].source_file == "returns.md"


def test_agent_examples_are_valid():
    examples = [block for page in MANUAL for block in blocks(page, "yaml") if block.startswith("id:")]

    assert {read_yaml(example, "manual").parse(Agent).id for example in examples} >= {"support"}


@pytest.mark.parametrize("name", PAGES)
def test_generated_pages_are_current(name):
    assert (DOCS / name).read_text("utf-8") == PAGES[name](), "run `make docs`"


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links_and_settings_exist(page):
    text = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.S | re.M)

    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((?!http)([^)]+)\)", text)):
        linked = page.parent / Path(target or page.name)
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]
    known = {name.upper() for name in Settings.model_fields} | {"URL"}
    assert set(re.findall(r"\bREJOINDER_([A-Z_]*[A-Z])\b(?!_)", text)) <= known
