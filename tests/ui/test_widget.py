import json
import re

import pytest
from playwright.sync_api import expect
from sqlmodel import delete

from rejoinder.platform.tables.access import UserToken
from tests.support.chat_model import Say, ScriptedModel
from tests.support.documents import SHOP
from tests.ui import samples
from tests.ui.samples import HOSTILE, KEY, REFUND_ANSWER, REFUND_QUESTION


@pytest.fixture(scope="module")
def server(browser, launch_for_module, site):
    documents = SHOP | samples.HOSTILE_DOCUMENT
    return launch_for_module(documents, flows_dir=samples.FLOWS, allowed_origins=[site.origin])


@pytest.fixture(scope="module")
def server_with_guests(browser, launch_for_module, site):
    return launch_for_module(SHOP, api_key=KEY, guest_tokens=True, allowed_origins=[site.origin])


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page):
    return page.get_by_role("textbox", name="Message")


def replies(page):
    return page.locator(".list .bot")


def questions(page):
    return page.locator(".list .user > p")


def send(page, text):
    field(page).fill(text)
    field(page).press("Enter")


def ask(page, text):
    expect(replies(page).first).to_be_attached()
    before = replies(page).count()
    send(page, text)
    expect(replies(page)).to_have_count(before + 1)
    return replies(page).last


def conversations(server):
    return server.client.insights.conversations().conversations


def stored(server):
    return conversations(server)[0]


def test_a_reply_from_a_pdf_opens_its_source_and_takes_a_rating(server, page):
    server.upload({"hours.pdf": samples.pdf_saying("The showroom opens at nine on Saturdays.")})
    page.goto(server.url)
    reply = ask(page, "When does the showroom open on Saturdays?")
    expect(reply.locator("summary")).to_contain_text("hours.pdf")
    expect(reply.locator("blockquote")).to_be_hidden()
    button(page, "Source 1").click()
    expect(reply.get_by_role("blockquote")).to_have_text("The showroom opens at nine on Saturdays.")
    expect(reply.get_by_text("page 1")).to_be_visible()

    button(page, "Not helpful").click()
    expect(button(page, "Not helpful")).to_have_attribute("aria-pressed", "true")
    assert server.client.sessions.turns(stored(server).id).turns[-1].rating == "down"
    page.reload()
    expect(button(page, "Not helpful")).to_have_attribute("aria-pressed", "true")
    button(page, "Not helpful").click()
    expect(button(page, "Not helpful")).to_have_attribute("aria-pressed", "false")
    assert server.client.sessions.turns(stored(server).id).turns[-1].rating is None


def test_a_flow_runs_through_a_side_question_undo_and_redo(server, page):
    page.goto(server.url)
    ask(page, "I want to return an item")
    progress = page.get_by_role("progressbar")
    at_first = progress.evaluate("bar => bar.value")
    expect(ask(page, "204815")).to_contain_text("Why are you sending it back?")
    assert progress.evaluate("bar => bar.value") > at_first
    expect(ask(page, REFUND_QUESTION)).to_contain_text(re.compile(f"{REFUND_ANSWER}.*sending it back", re.S))
    expect(button(page, "Helpful")).to_have_count(1)

    button(page, "Wrong size").click()
    expect(replies(page).last).to_contain_text("Shall I open a return for order 204815?")
    expect(questions(page).last).to_have_text("Wrong size")
    button(page, "Undo the last message").click()
    expect(button(page, "Wrong size")).to_be_visible()
    expect(questions(page).last).to_have_text(REFUND_QUESTION)
    button(page, "Redo").click()
    button(page, "Yes").click()
    expect(replies(page).last).to_contain_text("Your return is open")
    expect(progress).to_be_hidden()
    expect(button(page, "Redo")).to_be_disabled()


def test_two_tabs_keep_in_step_and_a_new_conversation_starts_afresh(server, page):
    page.goto(server.url)
    ask(page, "Hello")
    other = page.context.new_page()
    other.goto(server.url)
    ask(other, REFUND_QUESTION)
    expect(questions(page)).to_have_text(["Hello", REFUND_QUESTION])
    button(page, "Undo the last message").click()
    expect(questions(other)).to_have_text(["Hello"])
    first = stored(server).id
    button(page, "New conversation").click()
    ask(page, "Thanks")
    expect(questions(page)).to_have_text(["Thanks"])
    assert stored(server).id != first


def test_a_conversation_that_was_ended_or_deleted_gives_way_to_a_new_one(server, page):
    page.goto(server.url)
    ask(page, "Hello")
    ended = stored(server).id
    server.client.agents.end(ended)
    send(page, REFUND_QUESTION)
    expect(replies(page).last).to_contain_text(REFUND_ANSWER)
    expect(questions(page)).to_have_text([REFUND_QUESTION])
    expect(page.get_by_role("status")).to_contain_text("has ended, so this is a new one")
    assert stored(server).id != ended

    server.client.sessions.delete(stored(server).id)
    expect(questions(page)).to_have_count(0)
    ask(page, "Thanks")
    expect(questions(page)).to_have_text(["Thanks"])


def test_a_long_history_is_shown_a_page_at_a_time(server, page):
    page.goto(server.url)
    ask(page, "Hi")
    session_id = stored(server).id
    for _ in range(26):
        server.client.chat("Thanks", session_id)
    page.reload()
    expect(questions(page)).to_have_count(25)
    button(page, "Show earlier messages").click()
    expect(questions(page)).to_have_text(["Hi", *["Thanks"] * 26])
    expect(button(page, "Show earlier messages")).to_be_hidden()


def test_hostile_text_stays_text(server, page):
    server.client.flows.upload(("hostile.yaml", samples.HOSTILE_FLOW))
    page.goto(server.url)
    ask(page, HOSTILE)
    expect(questions(page).last).to_have_text(HOSTILE)
    reply = ask(page, samples.HOSTILE_QUESTION)
    expect(reply.locator("summary")).to_contain_text(samples.HOSTILE_NAME)
    expect(reply.locator("blockquote")).to_contain_text(HOSTILE)
    ask(page, "Start the awkward form")
    expect(button(page, HOSTILE)).to_be_visible()
    expect(page.locator(".panel :is(img, a, strong)")).to_have_count(0)


def test_a_message_written_while_the_server_is_down_is_sent_when_it_returns(server, page):
    page.goto(server.url)
    ask(page, "Hello")
    server.stop()
    try:
        expect(page.get_by_role("status")).to_contain_text("Cannot reach the assistant")
        send(page, REFUND_QUESTION)
    finally:
        server.start()
    expect(replies(page).last).to_contain_text(REFUND_ANSWER)
    expect(page.get_by_role("status", include_hidden=True)).to_be_empty()
    assert stored(server).turns == 2


def test_a_reply_lost_with_its_connection_is_not_answered_twice(server, page):
    lost = []

    def lose_the_first_reply(near):
        far = near.connect_to_server()

        def pass_on(frame):
            if json.loads(frame).get("sender") == "bot" and not lost:
                lost.append(frame)
                near.close()
            else:
                near.send(frame)

        far.on_message(pass_on)

    page.route_web_socket("**/ws", lose_the_first_reply)
    page.goto(server.url)
    ask(page, REFUND_QUESTION)
    expect(button(page, "Undo the last message")).to_be_enabled()
    expect(questions(page)).to_have_text([REFUND_QUESTION])
    assert lost
    assert stored(server).turns == 1


def test_a_reply_shows_while_the_model_is_still_writing(launch, page):
    first = "Refunds take five working days [1]. The money goes back to the card that paid [1]. More"
    with ScriptedModel() as model:
        model.script(Say(first, finish=None, ending="hang"))
        page.goto(launch(SHOP, **model.settings).url)
        send(page, REFUND_QUESTION)
        expect(page.locator(".draft")).to_contain_text(REFUND_ANSWER)
        expect(replies(page)).to_have_count(1)
        page.close()


def test_a_refused_message_says_why_and_can_be_sent_again(launch, page):
    server = launch(SHOP, rate_limits=True, rate_limit_messages="1/hour")
    page.goto(server.url)
    send(page, REFUND_QUESTION)
    expect(page.get_by_role("alert")).to_contain_text("Rate limit exceeded")
    server.restart(rate_limits=False)
    button(page, "Try again").click()
    expect(replies(page).last).to_contain_text(REFUND_ANSWER)
    expect(questions(page)).to_have_text([REFUND_QUESTION])


def test_another_site_embeds_it_for_the_keyboard_and_a_screen_reader(server, site, page):
    before = len(conversations(server))
    page.goto(site.embedding(server, title="Shop help"))
    expect(button(page, "Open the chat")).to_be_visible()
    assert len(conversations(server)) == before
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog", name="Shop help")).to_be_visible()
    expect(field(page)).to_be_focused()
    page.keyboard.type(REFUND_QUESTION)
    page.keyboard.press("Enter")
    expect(page.locator("[aria-live=polite]")).to_contain_text(REFUND_ANSWER)
    for control in button(page, "Not helpful"), button(page, "Helpful"), page.locator("summary"):
        page.keyboard.press("Shift+Tab")
        expect(control).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.get_by_role("blockquote")).to_be_visible()
    assert not re.search(r"- (button|textbox)(?! \")", page.get_by_role("dialog").aria_snapshot())
    page.keyboard.press("Escape")
    expect(button(page, "Open the chat")).to_be_focused()


def test_it_fills_a_phone_and_follows_dark_mode(server, site, open_page):
    page = open_page(viewport={"width": 320, "height": 600}, color_scheme="dark", has_touch=True)
    page.goto(site.embedding(server))
    button(page, "Open the chat").tap()
    ask(page, "unbroken" * 40)
    panel = page.get_by_role("dialog")
    assert panel.bounding_box() == {"x": 0, "y": 0, "width": 320, "height": 600}
    assert page.get_by_role("log").evaluate("log => log.scrollWidth <= log.clientWidth")
    expect(panel).to_have_css("background-color", "rgb(22, 23, 29)")
    page.emulate_media(color_scheme="light")
    expect(panel).to_have_css("background-color", "rgb(255, 255, 255)")


def test_a_site_that_is_not_listed_cannot_chat_and_its_developer_is_told_why(server, other_site, page):
    with page.expect_console_message(lambda line: "REJOINDER_ALLOWED_ORIGINS" in line.text):
        page.goto(other_site.embedding(server, layout="inline"))
    expect(page.get_by_role("status")).to_contain_text("Cannot reach the assistant")
    expect(replies(page)).to_have_count(0)


def test_only_the_servers_own_page_asks_for_a_key(launch, site, page):
    server = launch(SHOP, api_key=KEY, allowed_origins=[site.origin])
    page.goto(site.embedding(server, layout="page"))
    expect(page.get_by_role("status")).to_contain_text("Sign in")
    expect(page.get_by_label("Key")).to_be_hidden()

    page.goto(server.url)
    for key, said in ("wröng", "This server needs a key"), (KEY, "unknown or revoked"):
        expect(page.get_by_role("status")).to_contain_text(said)
        page.get_by_label("Key").fill(key)
        button(page, "Connect").click()
    expect(ask(page, REFUND_QUESTION)).to_contain_text(REFUND_ANSWER)
    assert KEY not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")


def test_a_guest_keeps_the_conversation_until_the_token_is_gone(server_with_guests, site, page):
    server = server_with_guests
    page.goto(site.embedding(server, layout="inline"))
    ask(page, "Hello")
    page.reload()
    ask(page, "Thanks")
    guest = stored(server)
    assert guest.user_id.startswith("guest-")
    assert guest.turns == 2

    server.client.users.erase(guest.user_id)
    # The notice lasts until the next message.
    expect(page.get_by_role("status")).to_contain_text("this is a new one")
    expect(ask(page, REFUND_QUESTION)).to_contain_text(REFUND_ANSWER)
    expect(questions(page)).to_have_text([REFUND_QUESTION])
    assert stored(server).user_id != guest.user_id


@pytest.mark.parametrize("loss", ["conversation", "token"])
def test_a_conversation_lost_as_it_starts_is_started_again(server_with_guests, site, page, loss):
    server, lost = server_with_guests, []

    def lose_the_first(route):
        started = route.fetch()
        if started.ok and not lost:
            lost.append(conversation := stored(server))
            if loss == "conversation":
                server.client.sessions.delete(conversation.id)
            else:
                with server.services.stores.database.transaction(writing=True) as session:
                    session.exec(delete(UserToken).where(UserToken.user_id == conversation.user_id))
        route.fulfill(response=started)

    page.route("**/api/conversations/start", lose_the_first)
    page.goto(site.embedding(server, layout="inline"))
    expect(ask(page, REFUND_QUESTION)).to_contain_text(REFUND_ANSWER)
    assert stored(server).id != lost[0].id


def test_the_page_gives_its_users_token_and_renews_it(server_with_guests, site, page):
    server = server_with_guests
    earlier = {conversation.id for conversation in conversations(server)}
    issuer = server.client.keys.create(role="chat")
    made = server.http.post(
        "/api/v1/tokens", json={"user_id": "ann"}, headers={"Authorization": f"Bearer {issuer.key}"}
    )
    page.route(
        "**/token", lambda route: route.fulfill(json={"token": server.client.keys.user_token("ann").token})
    )
    page.goto(site.embedding(server, layout="inline", token=made.json()["token"], token_url="/token"))
    ask(page, "Hello")
    server.client.keys.revoke(issuer.id)
    expect(ask(page, REFUND_QUESTION)).to_contain_text(REFUND_ANSWER)
    [conversation] = [found for found in conversations(server) if found.id not in earlier]
    assert (conversation.user_id, conversation.turns) == ("ann", 2)

    page.goto(site.embedding(server, layout="inline", token=made.json()["token"]) + "/?again")
    expect(page.get_by_role("status")).to_contain_text("Sign in")
