import asyncio
import json
import re
from pathlib import Path

import pytest

from rejoinder.agents.answering import Answerer, Exchange
from rejoinder.ingest.readers import read_file
from rejoinder.platform.search import Scope
from rejoinder.platform.settings import Settings
from tests.support.library import ACME, open_library

pytestmark = pytest.mark.anyio

LONG_STEPS = [
    f"{n}. Tighten bolt {n} on the frame with the long spanner until it clicks twice." for n in range(1, 31)
]
FILES = {
    path.name: path.read_text(encoding="utf-8") for path in (Path(__file__).parent / "manuals").iterdir()
} | {
    "parts.csv": "SKU,Price\n" + "".join(f"PX-{1000 + row},{row}.50\n" for row in range(2, 650)),
    "bed.md": "# Bed\n\n## Assembling the bed\n\n" + "\n".join(LONG_STEPS),
    "crates.csv": 'Crate,Capacity,Colour\nSmall,250,red\nMedium,"1,000",green\nLarge,"2,500",blue\n',
    "tent.md": "# Tent\n\n## Pitching the tent\n\n"
    + "".join(f"### Step {n}\n\nPush peg {n} of the tent into the ground.\n\n" for n in range(1, 21)),
    "comet.md": "# Comets\n\nHalley's Comet returns every 76 years [12]. Tails point away from the Sun.",
}


@pytest.fixture(scope="module")
async def library(tmp_path_factory, encoders):
    async with open_library(Settings(data_dir=tmp_path_factory.mktemp("store")), encoders) as library:
        for name, text in FILES.items():
            await library.put(name, text)
        yield library


@pytest.fixture
def answerer(library):
    return Answerer(library.search, library.encoders, library.settings)


@pytest.fixture
def ask(answerer, library):
    """The answer to the last of some messages. Every answer's markers and quotes are checked."""

    async def ask(*messages, scope=ACME, **limits):
        earlier = []
        for message in messages:
            answer = await answerer.extract(await answerer.retrieve(message, scope, earlier), **limits)
            earlier.append(Exchange(message, answer.text, answer.document_ids, answer.topic))
        assert re.findall(r"\[(\d+)\]", answer.text) == [str(n + 1) for n in range(len(answer.sources))]
        assert answer.found == bool(answer.sources)
        for source in answer.sources:
            text = read_file(source.source_file, FILES[source.source_file].encode(), library.settings).text
            quotes = source.content.split("\n") if " | " in source.content else [source.content]
            assert all(quote in text for quote in quotes)
        return answer

    return ask


@pytest.mark.parametrize(
    ("question", "reply"),
    [
        ("How often should I descale?", "Descale once a month in hard water areas."),
        ("When is payday?", "The 25th of each month."),
        ("error 691", "Error 691 means that the provider refused the password."),
        ("How long is parentl leave?", "Parental leave is 16 weeks at full pay."),
        ("How often does Halley's Comet return?", "Halley's Comet returns every 76 years."),
        ("What does e02 mean?", "Code: E-02; Meaning: Sensor fault; What to do: Contact support"),
        (
            "Hi! Could you please tell me how long the kettle keeps water warm? Thanks.",
            "The water stays at the chosen temperature for 30 minutes.",
        ),
    ],
)
async def test_says_what_answers_and_no_more(ask, question, reply):
    assert (await ask(question)).text == f"{reply} [1]"


@pytest.mark.parametrize(
    ("question", "parts"),
    [
        ("How do I reset the router?", ["To reset the router:", "1. Leave", "2. Hold", "3. Wait", "4. Sign"]),
        ("How to update the firmware", ["1. Download", "scp r7.img", "3. Run", "fwupdate", "4. Wait"]),
        ("How do I set up a guest network?", ["Step 1", "192.168.8.1", "Step 2", "Step 3", "Save"]),
        ("How do I assemble the bed?", LONG_STEPS),
        ("Which payment methods are there?", ["We accept", "Visa", "PayPal", "Bank transfer"]),
        ("Can I work remotely?", ["Yes, on up to three days"]),
        ("When must parental leave be requested?", ["Parental leave is", "It must be requested"]),
    ],
)
async def test_gives_steps_lists_and_antecedents_whole_and_in_order(ask, question, parts):
    assert re.search(".*".join(map(re.escape, parts)), (await ask(question)).text, re.DOTALL)


async def test_a_row_is_cited_with_its_header_and_number(ask):
    answer = await ask("What is the price of PX-1600?")
    [source] = answer.sources
    assert answer.text == "SKU: PX-1600; Price: 600.50 [1]"
    assert (source.content, source.source_location) == ("SKU | Price\nPX-1600 | 600.50", "row 600")


@pytest.mark.parametrize(
    "question",
    [
        "Who is the CEO?",
        "What does error E-05 mean?",
        "What is the price of PX-9999?",
        "Does the router support VPN?",
        "Is the kettle dishwasher safe?",
        "How long does a repair take?",
        "How much does a helmet cost?",
    ],
)
async def test_refuses_what_the_documents_do_not_say(ask, question):
    answer = await ask(question)
    assert not answer.found
    assert "do not say" in answer.text
    assert answer.score < 0.5


@pytest.mark.parametrize(
    ("first", "then", "said", "unsaid"),
    [
        ("How long is the warranty on the Aurora kettle?", "and how much does it cost?", "€59", "149"),
        ("How long is the router warranty?", "What about the kettle?", "two years", "three"),
        ("How much does the Aurora weigh?", "What about the warranty?", "two years", "three"),
        ("What is the Borealis R7?", "How long is the warranty?", "three years", "two"),
        ("What is the Aurora K2?", "Tell me more", "€59", "1.7"),
        ("What does error 651 mean?", "and 691?", "refused the password", "modem"),
        ("What does error 651 mean on the Borealis R7?", "and 691?", "refused the password", "modem"),
        ("What does error 651 mean on the Borealis R7?", "What about error 691?", "password", "modem"),
        ("How long is parental leave?", "What about sick?", "Sick leave", "16 weeks"),
        ("How long is the warranty?", "Sorry, I meant the router", "three years", "two"),
        ("How long does delivery take?", "and for express orders?", "next day", "do not say"),
        ("How much is the Aurora?", "and the Borealis?", "€149", "€59"),
        ("How long is parental leave?", "and sick leave?", "Sick leave", "16 weeks"),
        ("How often should I descale the kettle?", "What about the router?", "do not say", "month"),
        ("What is the Borealis R7?", "When is payday?", "25th", "R7"),
        ("What is the Borealis R7?", "What is the capital of France?", "do not say", "R7"),
    ],
)
async def test_follows_the_topic_and_its_changes(ask, first, then, said, unsaid):
    text = (await ask(first, then)).text
    assert said in text
    assert unsaid not in text


async def test_a_new_subject_is_asked_the_latest_aspect(ask):
    answer = await ask(
        "How much does the Aurora kettle cost?", "What about the warranty?", "What about the Borealis?"
    )
    assert answer.text == "The warranty lasts three years. [1]"


async def test_an_answer_on_another_matter_ends_the_topic(ask):
    answer = await ask("How long is the warranty on the Aurora?", "ok thanks. when is payday?")
    assert (answer.text, answer.topic) == ("The 25th of each month. [1]", "payday")


@pytest.mark.parametrize(
    ("question", "said"),
    [
        ("When do I get my money back?", "Refunds reach your card within a week."),
        ("Can my six year old use the kettle?", "Children under 8 must not use the kettle."),
        ("Can I put the kettle's base in the sink?", "Never immerse the base in water."),
    ],
)
async def test_answers_a_question_put_in_other_words(ask, question, said):
    assert said in (await ask(question)).text


async def test_a_sentence_that_only_repeats_the_question_comes_with_the_next(ask):
    assert "upside down" in (await ask("Why do labels come out blank?")).text


async def test_numbered_headings_of_a_text_file_are_not_steps(ask):
    answer = await ask("How do I calibrate the label printer?")
    assert answer.text == "To calibrate the printer, hold FEED until it beeps twice. [1]"
    assert answer.sources[0].source_location == "2. CALIBRATION"


async def test_names_the_product_when_several_fit(ask):
    text = (await ask("How long is the warranty?")).text
    assert "Aurora K2 Kettle: The warranty lasts two years" in text
    assert "Borealis R7 Router: The warranty lasts three years" in text


async def test_max_tokens_cuts_between_steps(ask):
    assert (await ask("How do I assemble the bed?", max_tokens=50)).text == "\n".join(
        LONG_STEPS[:2]
    ) + " … [1]"
    assert len((await ask("How do I assemble the bed?", max_tokens=5)).text) <= 20


async def test_an_empty_knowledge_base_says_so(ask):
    answer = await ask("When is payday?", scope=Scope("newcomer"))
    assert "no documents" in answer.text
    assert answer.score is None


async def test_the_trace_is_small_and_tells_of_reduced_reranking(answerer, encoders):
    alone = await answerer.retrieve("保証 " * 3000, ACME)
    assert len(json.dumps(alone.trace, ensure_ascii=False, allow_nan=False).encode()) < 8000
    assert not alone.trace["reduced"]
    crowd = await asyncio.gather(
        *(answerer.retrieve("When is payday?", ACME) for _ in range(9 * encoders.threads))
    )
    assert crowd[-1].trace["reduced"]
    assert "25th" in (await answerer.extract(crowd[-1])).text


async def test_a_number_is_found_with_or_without_its_separator(ask):
    assert "green" in (await ask("Which crate has a capacity of 1000?")).text


async def test_a_long_guide_with_a_heading_for_each_step_is_given_whole(ask):
    answer = await ask("How do I pitch the tent?")

    assert re.findall(r"peg (\d+)", answer.text) == [str(n) for n in range(1, 21)]
