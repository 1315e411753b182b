"""Schemathesis against a server's own OpenAPI document. The server may call no outside host."""

import os
import subprocess
import sys

from tests.operations.processes import chat, start_flow
from tests.support.documents import SHOP

SETTINGS = {"flows_dir": "examples/flows", "agents_dir": "examples/agents", "api_key": "operator"}
_ENDS_THINGS = "--exclude-method", "DELETE", "--exclude-path-regex", "endConversation"


def fuzz(server, folder, *options, real_ids):
    """With `real_ids`, paths name things that exist, and so the bodies reach the code behind the 404s."""
    assert not server.services.settings.outbound_hosts
    config = folder / "schemathesis.toml"
    known = _make_things(server) if real_ids else {}
    config.write_text("[parameters]\n" + "".join(f'"{name}" = "{value}"\n' for name, value in known.items()))
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "--config-file", config),
        *(
            "run",
            f"{server.url}/schema/openapi.json",
            "--header",
            f"Authorization: Bearer {SETTINGS['api_key']}",
        ),
        *("--checks", "not_a_server_error", "--seed", "1", "--generation-database", "none"),
        *("--suppress-health-check", "all", "--request-timeout", "120", "--max-redirects", "1"),
        *(_ENDS_THINGS if real_ids else ()),
        *options,
    ]
    # The seed does not fix the order of sets, on which the requests may depend.
    variables = os.environ | {"PYTHONHASHSEED": "0"}
    run = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def _make_things(server):
    job = server.upload(SHOP)
    session = start_flow(server, "book_callback")
    chat(server, session="talk")
    return {
        "path.session_id": session,
        "path.conversation_id": "talk",
        "path.agent_id": "support",
        "path.flow_id": "book_callback",
        "body.flow_id": "book_callback",
        "path.user_id": "local",
        "path.job_id": job["id"],
        "path.document_id": job["files"][0]["document_id"],
    }
