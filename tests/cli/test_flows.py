import json
import re
import shutil

import jsonschema
import pytest
from click.testing import CliRunner

from rejoinder.cli import main
from rejoinder.flows import flow_files
from rejoinder.platform.yaml_source import read_yaml
from tests.support.dialogues import EXAMPLES, ask, flow_file

SOUND = """\ufeffflow:
  name: sample
  version: 1.10
  initial_state: ask
  states:
    ask:
      type: confirmation
      message:
        text: Ready?
        buttons: [{label: Yes, value: yes}, {label: 2, value: no}]
      validation:
        pattern: .
      transitions:
        - to: end
          condition: {type: equals, value: yes}
    end:
      type: end
"""
SPARE = "    spare:\n      type: end\n"


def flows(*arguments):
    return CliRunner().invoke(main, ["flows", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path.joinpath("f.yml").relative_to(tmp_path)


def test_the_examples_pass_their_checks_and_their_scripts():
    assert flows("check", EXAMPLES).output == "3 passed, 0 failed\n"
    result = flows("test", EXAMPLES)
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "6 passed, 0 failed")


@pytest.mark.parametrize(
    ("old", "new", "finding"),
    [
        ("validation:", "validaton:", "11: error: unknown key 'validaton'; did you mean 'validation'?"),
        ("text: Ready?", "txt: Ready?", "9: error: unknown key 'txt'"),
        ("to: end", "to: ende", "14: error: missing target: there is no state 'ende'; did you mean 'end'?"),
        ("initial_state: ask", "initial_state: first", "4: error: missing target"),
        ("    end:\n", SPARE + "    end:\n", "16: warning: the state 'spare' is unreachable"),
        ("type: end", "type: question\n      message: Well?", "16: warning: the state 'end' is a dead end"),
        ("to: end", "to: ask", "6: warning: the state 'ask' is a dead end: no path"),
        ("type: end", "type: ai_response\n      next: end", "16: error: the loop end -> end never waits"),
        ("pattern: .", "pattern: '[a-'", "12: error: bad pattern"),
        ("pattern: .", "pattern: '(a{9999}){9999}'", "12: error: bad pattern"),
        ("equals, value: yes", "matches, value: '('", "15: error: bad pattern"),
        (
            "equals, value: yes",
            "custom, name: vip",
            "15: error: no installed package registers the condition 'vip'",
        ),
        ("pattern: .", "{min: 5, max: 1}", "12: error: no reply can pass"),
        ("type: end", "type: finish", "17: error: 'type': Input should be 'question'"),
        ("version: 1.10", "version: newest", "3: error: 'version': write a version such as 1.0.0"),
        (
            "type: end",
            "type: end\n      actions:\n        - type: email",
            "19: error: 'actions': unknown action type 'email'",
        ),
        (
            "type: end",
            "type: end\n      actions:\n        - type: redirect\n          targe: x",
            "20: error: unknown key 'targe'",
        ),
        (
            "type: end",
            "type: end\n      actions:\n        - {type: call_api, target: 'http://{{host}}/'}",
            "19: error: 'actions': a URL must",
        ),
    ],
)
def test_check_names_the_file_and_the_line(file, old, new, finding):
    file.write_text(SOUND.replace(old, new), "utf-8")
    result = flows("check", file)
    assert result.exit_code == 1
    assert f"f.yml:{finding}" in result.output


def test_check_notices_two_files_for_one_version_and_a_name_that_nothing_sets(file):
    file.write_text(SOUND.replace("Ready?", "Ready, {{nmae}}?"), "utf-8")
    result = flows("check", ".")
    assert (result.exit_code, "note: nothing here sets 'nmae'" in result.output) == (0, True)
    shutil.copy(file, "g.yaml")
    assert "g.yaml:1: warning: f.yml also defines version 1.10" in flows("check", ".").output


def test_check_of_a_folder_notices_a_redirect_to_no_flow(file):
    file.write_text(SOUND + "      actions: [{type: redirect, target: other}]\n", "utf-8")
    assert "f.yml:18: warning: missing target" in flows("check", ".").output
    file.with_name("g.yml").write_text(flow_file({"q": ask()}, "other"))
    assert flows("check", ".").exit_code == 0


def test_graph_prints_mermaid_in_which_names_stay_text(file):
    file.write_text(SOUND.replace("equals, value: yes", "equals, value: '\"<b>'"), "utf-8")
    assert [line.strip() for line in flows("graph", file).output.splitlines()] == [
        "flowchart TD",
        "_start(( )) --> ask",
        'ask{{"ask"}}',
        '_s1(["end"])',
        'ask -->|"reply equals #34;#60;b#62;"| _s1',
    ]


def test_graph_words_a_test_for_absence_as_one(file):
    file.write_text(SOUND.replace("equals, value: yes", "exists, field: name, value: false"), "utf-8")
    assert '|"name is missing"|' in flows("graph", file).output


def test_a_script_cans_outside_calls_and_reports_the_line_that_fails(file):
    call = {"type": "call_api", "target": "https://shop.example/o/{{user_response}}", "result_field": "order"}
    file.write_text(flow_file({"q": ask(to="r"), "r": ask("It is {{order.status}}.", actions=[call])}))
    file.with_name("f.test.yml").write_text(
        "flow: sample\ntests:\n"
        "  - name: found\n    calls: {'https://shop.example/o/1': {body: {status: late}}}\n"
        "    turns: [{user: 1, says: It is late.}]\n"
        "  - name: uncanned\n    turns:\n      - user: 2\n"
        "  - name: mistaken\n    turns:\n      - state: r\n"
    )
    result = flows("test", ".")
    assert (result.exit_code, result.output.splitlines()[-1]) == (1, "1 passed, 2 failed")
    assert "f.test.yml:8: the turn ended as failed: The script has nothing under `calls`" in result.output
    assert "f.test.yml:11: expected the state r, got q" in result.output


def test_the_published_schema_is_current_and_tells_good_files_from_bad():
    schema = json.loads(flows("schema").output)
    published = EXAMPLES.parents[1] / "docs" / "flow.schema.json"
    assert json.loads(published.read_text()) == schema, "run: rejoinder flows schema > docs/flow.schema.json"
    validator = jsonschema.Draft202012Validator(schema)
    for text in (SOUND, *(path.read_bytes() for path in flow_files(EXAMPLES))):
        validator.validate(read_yaml(text, "f").data)
    for state in (ask(mesage="?"), ask(actions=[{"type": "set_field"}])):
        assert not validator.is_valid(json.loads(flow_file({"q": state})))


def test_upload_sends_a_folder(launch):
    server = launch()
    assert "Uploaded user_onboarding 1.0.0" in flows("upload", EXAMPLES, "--url", server.url).output
    assert len(server.client.flows.list().flows) == 3


def test_the_manuals_flow_passes_its_script(file):
    manual = (EXAMPLES.parents[1] / "docs" / "flows.md").read_text("utf-8")
    flow, script = re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)
    file.write_text(flow)
    file.with_name("f.test.yaml").write_text(script)
    assert flows("check", ".").output == "1 passed, 0 failed\n"
    assert flows("test", ".").output.endswith("1 passed, 0 failed\n")
