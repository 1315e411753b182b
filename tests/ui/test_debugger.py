import json

import pytest
from playwright.sync_api import expect

from tests.support.documents import SHOP
from tests.support.servers import eventually
from tests.ui import samples
from tests.ui.debugging import enter, inspects, press, say, shows, upload, visit
from tests.ui.samples import HOSTILE, HOSTILE_NAME, REFUND_ANSWER, REFUND_QUESTION


@pytest.fixture(scope="module")
def server(browser, launch_for_module, debugged_port):
    return launch_for_module(SHOP, flows_dir=samples.FLOWS, port=debugged_port)


def test_a_pdf_is_uploaded_cited_searched_and_deleted(server, debugger, page):
    sentence, question = (
        "The showroom opens at nine on Saturdays.",
        "When does the showroom open on Saturdays?",
    )
    page.goto(f"{debugger}/knowledge")
    shows(page, "returns.md")
    upload(
        page, {"hours.pdf": samples.pdf_saying(f"{sentence} Parking is free."), "broken.pdf": b"%PDF-1.7 cut"}
    )
    result = page.locator(".job[role=status]")
    expect(result).to_contain_text("Added")
    [broken] = server.client.knowledge.documents(status="failed").documents
    expect(result).to_contain_text(broken.error)

    visit(page, "Chat")
    say(page, question, 1)
    expect(page.locator("mark")).to_contain_text(sentence)
    expect(page.locator(".passage")).to_contain_text("Parking is free.")
    expect(page.locator(".path")).to_contain_text("retrieve")
    shows(page, "meets the refusal threshold")
    best = page.get_by_role("row").nth(1)
    expect(best).to_contain_text("hours.pdf")
    session_id = page.url.partition("conversation=")[2]
    candidate = (
        server.client.sessions.turns(session_id, traces=True).turns[-1].trace.retrieval["candidates"][0]
    )
    expect(best.locator(".figure")).to_have_text(
        [f"{candidate[name]:.2f}" for name in ("dense", "keyword", "rerank", "score")]
    )

    visit(page, "Knowledge")
    enter(page, "Try a search", question)
    shows(page, "Best passages")
    page.locator(".st-key-list-results").get_by_role("button", name="hours.pdf").click()
    shows(page, "Chunk 1")
    press(page, "Delete")
    page.get_by_role("button", name="Delete this document").click()
    expect(page.get_by_role("button", name="hours.pdf")).to_have_count(0)
    assert not server.client.knowledge.documents(name="hours.pdf").total
    visit(page, "Chat")
    shows(page, "Changed or deleted since")


def test_a_flow_runs_through_a_side_question_undo_redo_and_fork(server, debugger, page):
    page.goto(f"{debugger}/flows?flow=return_request")
    press(page, "Run in chat")
    shows(page, "What is your order number?")
    original = page.url.partition("conversation=")[2]
    say(page, "204815", 1)
    expect(page.get_by_role("row", name="order_number")).to_contain_text('"204815"')
    say(page, REFUND_QUESTION, 2)
    expect(page.locator("mark").first).to_contain_text(REFUND_ANSWER)
    press(page, "Wrong size")
    shows(page, "moved from ask_reason to confirm")
    press(page, "Undo")
    inspects(page, 2)
    press(page, "Redo")
    inspects(page, 3)

    press(page, "Flow")
    expect(page.locator(".node.current text")).to_have_text("confirm")
    expect(page.locator(".node.taken text")).to_have_text(["ask_order", "ask_reason"])
    expect(page.get_by_role("row", name="confirm").get_by_role("cell")).to_have_text(
        ["confirm", "1", "1", "0", "0"]
    )

    visit(page, "Chat")
    press(page, "Turn 1")
    inspects(page, 1)
    press(page, "Fork")
    expect(page.get_by_role("button", name="Turn 3")).to_have_count(0)
    press(page, "It arrived damaged")
    shows(page, "What is the damage?")
    assert server.client.flows.state(original).current_state == "confirm"


def test_a_gap_leads_to_its_conversation_which_can_be_stepped_through(server, debugger, page):
    for message in "Can you recommend a Sicilian opera?", *["Thanks"] * 26, REFUND_QUESTION:
        server.client.chat(message, "stepped", user_id="ann")
    server.client.sessions.rate("stepped", 28, "down", "Too slow")
    page.goto(f"{debugger}/overview")
    shows(page, "“Too slow”")
    expect(page.get_by_test_id("stVegaLiteChart").locator("svg.marks, canvas")).to_have_count(3)
    press(page, "Can you recommend a Sicilian opera?")
    inspects(page, 1)
    shows(page, "is below the refusal threshold")
    press(page, "Next")
    inspects(page, 2)
    press(page, "Later turns")
    inspects(page, 4)

    press(page, "All conversations")
    enter(page, "Search", REFUND_QUESTION)
    press(page, "Can you recommend a Sicilian opera?")
    expect(page.get_by_role("button", name="Turn 28")).to_be_in_viewport()
    press(page, "All conversations")
    enter(page, "Search", "nothing like this was said")
    shows(page, "No conversation matches")
    enter(page, "Search", "sicilian OPERA")
    press(page, "Can you recommend a Sicilian opera?")
    inspects(page, 1)


def test_context_is_edited_and_a_mistake_loses_nothing(server, debugger, page):
    context = server.client.context
    context.merge("visitor", "cart", {"items": 1, "coupon": "SPRING"}, 7200)
    page.goto(f"{debugger}/context?session=visitor")
    shows(page, "left")
    page.get_by_label("JSON", exact=True).fill('{"items": ')
    press(page, "Save")
    shows(page, "That is not valid JSON")
    assert context.get("visitor", "cart") == {"items": 1, "coupon": "SPRING"}
    page.get_by_label("JSON", exact=True).fill('{"items": 2}')
    press(page, "Save")
    expect(page.get_by_text("That is not valid JSON")).to_have_count(0)
    eventually(lambda: context.get("visitor", "cart") == {"items": 2})
    expect(page.get_by_label("JSON", exact=True)).to_have_value(json.dumps({"items": 2}, indent=2))

    page.get_by_text("Add a namespace", exact=True).click()
    page.get_by_label("Namespace", exact=True).fill("profile")
    press(page, "Add")
    shows(page, "2 namespaces")
    press(page, "Delete")
    shows(page, "1 namespace")
    assert [namespace.namespace for namespace in context.list("visitor")] == ["profile"]


def test_hostile_text_stays_text_on_every_page(server, debugger, page):
    def is_text(*texts):
        for text in texts:
            shows(page, text)
        expect(page.get_by_role("main").locator("img, a[href*=lure], .katex")).to_have_count(0)

    client = server.client
    server.upload(samples.HOSTILE_DOCUMENT | {f"{HOSTILE_NAME}.pdf": b"%PDF-1.7 cut"})
    client.flows.upload(("hostile.yaml", samples.HOSTILE_FLOW))
    client.context.merge(HOSTILE_NAME, HOSTILE_NAME, {HOSTILE: HOSTILE}, 600)
    for message in HOSTILE, samples.HOSTILE_QUESTION:
        client.chat(message, "hostile", user_id=HOSTILE)
    client.sessions.rate("hostile", 1, "down", HOSTILE)

    page.goto(f"{debugger}/?conversation=hostile")
    is_text(HOSTILE, HOSTILE_NAME)
    expect(page.locator("mark")).to_contain_text(HOSTILE)
    say(page, "Start the awkward form", 3)
    expect(page.get_by_role("button", name=HOSTILE, exact=True)).to_be_visible()
    is_text(f"Pick {HOSTILE}")
    for name, *texts in (
        ("Flows", HOSTILE, '\\"] <b>'),
        ("Conversations", f"User {HOSTILE}"),
        ("Context", HOSTILE_NAME),
        ("Overview", f"“{HOSTILE}”"),
        ("Knowledge", HOSTILE_NAME),
    ):
        visit(page, name)
        is_text(*texts)
    press(page, f"{HOSTILE_NAME}.pdf")
    is_text(client.knowledge.documents(name=f"{HOSTILE_NAME}.pdf").documents[0].error)


def test_it_fits_a_phone_in_the_dark(server, debugger, open_page):
    server.client.chat(REFUND_QUESTION, "phone")
    page = open_page(viewport={"width": 375, "height": 700}, color_scheme="dark")
    page.goto(f"{debugger}/?conversation=phone")
    inspects(page, 1)
    expect(page.locator("mark").first).to_have_css("background-color", "rgb(92, 77, 16)")
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
