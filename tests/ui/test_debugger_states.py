"""The debugger before a server that is empty, down, locked, or answers with a model."""

import httpx
import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.support.chat_model import ScriptedModel, call
from tests.support.documents import SHOP
from tests.ui.debugging import enter, press, say, shows, upload, visit
from tests.ui.samples import KEY, REFUND_QUESTION


def test_a_key_is_asked_for_empty_pages_say_what_to_do_and_an_outage_is_a_sentence(
    page, launch, debugger, debugged_port
):
    server = launch(api_key=KEY, worker=False, port=debugged_port)
    page.goto(debugger)
    shows(page, "This server needs a key")
    for key, refusal in (
        ("wröng", "unknown or revoked"),
        (server.client.keys.create(role="chat").key, "role admin"),
    ):
        enter(page, "Key", key)
        shows(page, refusal)
    enter(page, "Key", KEY)
    shows(page, "add some first")
    for name, advice in {
        "Conversations": "Ask something on the Chat page",
        "Knowledge": "rejoinder ingest",
        "Flows": "--flows examples/flows",
        "Context": "type a session's id",
        "Overview": "choose a longer span",
    }.items():
        visit(page, name)
        shows(page, advice)

    server.stop()
    page.get_by_role("link", name="Chat").click()
    expect(page.get_by_role("alert").filter(has_text=f"No server answers at {server.url}")).to_be_visible()
    server.start()
    press(page, "Try again")
    press(page, "Add documents")

    upload(page, {"hours.txt": b"The showroom opens at nine."})
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    press(page, "Cancel")
    shows(page, "Cancelled")


def test_a_models_prompt_tool_calls_and_verdicts_are_shown(page, launch, debugger, debugged_port):
    invented = "Every refund comes with a voucher of 90 euros"
    with ScriptedModel() as model:
        launch(SHOP, port=debugged_port, **model.settings)
        model.script(
            call("search", query="limescale warranty"),
            f"Refunds take five working days [1]. {invented} [1]. I hope that helps!",
        )
        page.goto(debugger)
        say(page, REFUND_QUESTION, 1)
        expect(page.get_by_role("row", name=invented)).to_contain_text("Unsupported")
        expect(page.get_by_role("row", name="Supported").first).to_contain_text("five working days")
        expect(page.get_by_role("row", name="I hope that helps")).to_contain_text("No claim")
        searched = page.locator(".passage", has_text="Tool search")
        for text in "OK", '{"query": "limescale warranty"}', "does not cover limescale":
            expect(searched).to_contain_text(text)
        page.get_by_text("Prompt, ").click()
        expect(page.locator(".fold .passage", has_text=REFUND_QUESTION)).to_be_visible()


def test_no_other_web_page_can_drive_it(debugger, site):
    with httpx.Client(timeout=90, trust_env=False) as http:
        assert "frame-ancestors 'none'" in http.get(debugger).headers["content-security-policy"]
        assert http.get(debugger, headers={"Host": "rebound.test"}).status_code == 403
        stream = debugger.replace("http", "ws") + "/_stcore/stream"
        with connect(stream, origin=debugger, proxy=None, open_timeout=90):
            pass
        with pytest.raises(InvalidStatus, match="403"), connect(stream, origin=site.origin, proxy=None):
            pass
