"""Side questions, corrections and commands."""

import pytest

from tests.support.dialogues import ask, flow_file, started, store, when

pytestmark = pytest.mark.anyio

REFUNDS = "How long do refunds take?"
ANSWERS = {REFUNDS: "Five days."}
# The three ways to store an answer: on entering the next state, in a transition, and `save_as`.
FORM = {
    "ask_name": ask("Name?", "ask_email", validation={"min_length": 2}),
    "ask_email": ask(
        "Email?",
        None,
        validation={"type": "email"},
        actions=[store("name"), store("greeting", "Hi {{name}}")],
        transitions=[{"to": "ask_problem", "actions": [store("email")]}],
    ),
    "ask_problem": ask("Problem?", "confirm", save_as="problem"),
    "confirm": ask(
        "{{greeting}} <{{email}}>?",
        None,
        type="confirmation",
        transitions=[when("yes", "done"), when("no", "ask_name")],
    ),
}
FILLED = ("Ada", "ada@example.com", "It leaks")


async def form(*replies, **options):
    talk = await started(FORM, answers=ANSWERS, **options)
    if replies:
        await talk.say(*replies)
    return talk


async def test_a_side_question_stores_nothing_and_can_be_taken_as_the_answer_after_all():
    talk = await form(*FILLED[:2])
    outcome = await talk.say(REFUNDS)
    assert (outcome.paragraphs, "problem" in outcome.run.data) == (["Five days.", "Problem?"], False)
    assert (await talk.say(*outcome.prompt.quick_replies)).run.data["problem"] == REFUNDS


@pytest.mark.parametrize(
    "text",
    [
        "Why does it leak?",
        "Refunds take too long",
        "My email is not arriving",
        "The name is faded",
        "Sorry, my name is not on the invoice",
    ],
)
async def test_free_text_takes_statements_and_questions_that_the_documents_cannot_answer(text):
    outcome = await (await form(*FILLED[:2])).say(text)
    assert (outcome.run.data["problem"], outcome.run.data["name"]) == (text, "Ada")


async def test_elsewhere_such_a_question_is_refused_and_the_state_asks_again():
    outcome = await (await form("Ada")).say("Why do you need it?")
    assert (outcome.paragraphs, outcome.prompt.quick_replies) == (["The documents do not say.", "Email?"], [])


@pytest.mark.parametrize(
    ("flow", "state", "kind"),
    [(False, None, "answered"), (True, False, "answered"), (False, True, "side_question")],
)
async def test_digressions_can_be_turned_off(flow, state, kind):
    talk = await started(flow_file({"q": ask(digressions=state)}, digressions=flow), answers=ANSWERS)
    assert (await talk.say(REFUNDS)).kind == kind


@pytest.mark.parametrize(
    "text",
    [
        "Actually my email is ada@example.org",
        "sorry, my e-mail address should be ada@example.org.",
        "No, my email is ada@example.org, not ada@example.com",
        "change my email to ada@example.org please",
        "my email is ada@example.org",
        "Actually it's ada@example.org",
    ],
)
async def test_a_correction_changes_the_field_and_carries_on(text):
    outcome = await (await form(*FILLED)).say(text)
    assert (outcome.run.state, outcome.prompt.text) == ("confirm", "Hi Ada <ada@example.org>?")


async def test_a_correction_is_validated():
    outcome = await (await form(*FILLED)).say("Actually my email is nope")
    assert (outcome.faults[0][0], outcome.run.data["email"]) == ("type", "ada@example.com")


async def test_a_correction_renews_what_was_made_from_the_field_and_outlasts_back():
    talk = await form(*FILLED)
    assert (await talk.say("Actually, my name is Ada King.")).prompt.text == "Hi Ada King <ada@example.com>?"
    outcome = await talk.say("back", "back")
    assert (outcome.run.state, outcome.run.data) == (
        "ask_email",
        {"name": "Ada King", "greeting": "Hi Ada King"},
    )


@pytest.mark.parametrize("text", ["change my email", "my email is wrong"])
async def test_a_correction_without_a_value_asks_for_it(text):
    talk = await form(*FILLED)
    assert (await talk.say(text)).prompt.text == "Email?"
    assert (await talk.say(REFUNDS)).paragraphs == ["Five days.", "Email?"]
    assert (await talk.say("nope", "ada@example.org")).prompt.text == "Hi Ada <ada@example.org>?"


async def test_naming_the_field_that_is_being_asked_for_is_an_answer():
    talk = await form("My name is Ada", "Actually my email is ada@example.com")
    assert (talk.run.state, talk.run.data["name"], talk.run.data["email"]) == (
        "ask_problem",
        "Ada",
        "ada@example.com",
    )


async def test_a_correction_that_changes_a_later_branch_returns_to_it():
    minor = {
        "to": "guardian",
        "condition": {"type": "equals", "field": "age", "operator": "less_than", "value": 18},
    }
    states = {
        "age": ask(to="city", save_as="age", validation={"type": "number"}),
        "city": ask(to="card", save_as="city", transitions=[minor]),
        "card": ask(validation={"type": "number"}),
        "guardian": ask(),
    }
    talk = await started(states)
    assert (await talk.say("30", "Oslo", "actually my age is 31")).run.state == "card"
    outcome = await talk.say("actually my age is 13")
    assert (outcome.run.state, outcome.run.data) == ("guardian", {"age": 13, "city": "Oslo"})


async def test_a_correction_of_a_field_with_no_answer_yet_is_not_stored_as_another_one():
    talk = await form(data={"email": "old@example.com"})
    assert (await talk.say("Actually my email is nope")).faults
    outcome = await talk.say("Actually my email is ada@example.org")
    assert (outcome.run.state, outcome.run.data) == ("ask_name", {"email": "ada@example.org"})


async def test_a_remark_that_names_a_menu_but_none_of_its_choices_is_the_answer():
    menu = ask(to=None, save_as="issue", transitions=[when("technical", "details"), when("billing", "done")])
    talk = await started({"menu": menu, "details": ask(save_as="details")})
    outcome = await talk.say("technical", "Actually the issue is on the login page")
    assert outcome.run.data == {"issue": "technical", "details": "Actually the issue is on the login page"}


@pytest.mark.parametrize("text", ["I want to change my email", "Sorry, my email is full"])
async def test_free_text_that_was_read_as_a_correction_can_be_taken_as_the_answer(text):
    talk = await form(*FILLED[:2])
    offer = (await talk.say(text)).prompt.quick_replies
    assert (await talk.say(*offer)).run.data["problem"] == text


async def test_back_runs_no_entry_action_and_stops_at_the_first_question():
    talk = await form(*FILLED[:2])
    assert (await talk.say("Go back, please")).run.data == {"name": "Ada", "greeting": "Hi Ada"}
    outcome = await talk.say("back", "back")
    assert (outcome.run.state, outcome.run.data, outcome.paragraphs[-1]) == ("ask_name", {}, "Name?")


async def test_cancel_and_start_over():
    talk = await form(*FILLED, data={"source": "mail"})
    outcome = await talk.say("Start over")
    assert (outcome.run.state, outcome.run.data) == ("ask_name", {"source": "mail"})
    assert (await talk.say("CANCEL")).run.status == "cancelled"


@pytest.mark.parametrize(
    "state",
    [
        ask({"text": "?", "quick_replies": ["Front", "Back"]}),
        ask(validation={"enum": ["front", "back"]}),
        ask(transitions=[when("back", "done")]),
        ask(transitions=[{"to": "done", "condition": {"type": "contains", "value": "back"}}]),
    ],
)
async def test_the_flows_own_choices_win_over_commands(state):
    assert (await (await started({"q": state})).say("back")).run.status == "completed"


async def test_command_words_are_settings():
    talk = await form("cancel", flow_cancel_words=("annuler",))
    assert talk.run.data["name"] == "cancel"
    assert (await talk.say("Annuler")).kind == "cancelled"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("I'm Ann Lee", "Ann Lee"),
        ("Hi, this is Jean-Luc.", "Jean-Luc"),
        ("call me Ludwig van Beethoven!", "Ludwig van Beethoven"),
        ("Im Soo-jung", "Im Soo-jung"),
        ("I am not telling", "I am not telling"),
    ],
)
async def test_an_introduction_gives_the_name_alone(text, name):
    assert (await (await form()).say(text)).run.data["name"] == name


async def test_an_introduction_is_kept_whole_where_no_name_was_asked_for():
    assert (await (await form(*FILLED[:2])).say("It's Broken")).run.data["problem"] == "It's Broken"


@pytest.mark.parametrize(
    "replies",
    [
        ("Oops, wrong email", "new@example.com"),
        ("No, that's the wrong email.", "new@example.com"),
        ("yes, but change my email to new@example.com",),
    ],
)
async def test_a_confirmation_takes_a_complaint_or_a_reservation_as_a_correction(replies):
    run = (await (await form(*FILLED)).say(*replies)).run
    assert (run.state, run.data["email"]) == ("confirm", "new@example.com")


async def test_a_description_with_a_number_in_it_corrects_no_earlier_number():
    count = ask("How many?", "why", validation={"type": "number"}, save_as="count")
    talk = await started({"count": count, "why": ask(save_as="why")})
    outcome = await talk.say("2", "make it 4 pairs", "Actually it's 3 weeks old")
    assert outcome.run.data == {"count": 4, "why": "Actually it's 3 weeks old"}


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        ("I'd like economy, please", "Economy"),
        ("business class", "Business"),
        ("I'll take the premium economy class", "Premium Economy"),
        ("not business", None),
        ("I don't want economy", None),
        ("economy or business", None),
        ("business lounge", None),
        ("I have 2", None),
    ],
)
async def test_a_choice_is_found_in_a_sentence_that_says_nothing_else(text, stored):
    rules = {"enum": ["Economy", "Premium Economy", "Business"]}
    talk = await started({"q": ask("Which class: economy or business?", validation=rules, save_as="seat")})
    assert (await talk.say(text)).run.data.get("seat") == stored
