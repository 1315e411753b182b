import pytest
from hypothesis import given
from hypothesis import strategies as st

from rejoinder.agents.citations import CitationCheck
from rejoinder.platform.encoders import Encoders
from rejoinder.platform.settings import Settings

pytestmark = pytest.mark.anyio

PASSAGES = [
    "Refunds take five working days after the parcel reaches the warehouse. "
    "The money goes back to the card that paid. Gift cards are non-refundable.",
    "Standard shipping costs 4 euros and takes three days. Orders above 1,500 euros ship free. "
    "We deliver to Norway and Switzerland.",
    "Every kettle has a warranty of twenty-four months. The warranty does not cover limescale damage. "
    "The warranty covers leaks.",
    "Ada Okoro founded the company in Leeds in 1998. She sold 3 million kettles. "
    "Brandt runs the office in Bremen. The Northern Repair Service opens on Monday.",
    "Die Garantie gilt zwei Jahre und deckt keine Kalkschäden ab.",
]


@pytest.fixture(scope="module")
def check(encoders):
    return CitationCheck(Settings(), encoders)


async def wrongly(check, sentences, expected):
    verdicts = [await check.judge(sentence, PASSAGES) for sentence in sentences]
    return [(verdict.text, verdict.reason) for verdict in verdicts if verdict.kind != expected]


@pytest.mark.parametrize(
    ("sentence", "passage"),
    [
        ("Refunds take 5 working days.", 0),
        ("You get your refund five business days after your package arrives at the warehouse.", 0),
        ("Gift cards are not refundable.", 0),
        ("- Standard shipping costs €4.00 and takes 3 days.", 1),
        ("Orders over 1500 euros ship free.", 1),
        ("We deliver to Switzerland.", 1),
        ("We deliver to Switzerland and Norway.", 1),
        ("Kettles come with a 24-month warranty.", 2),
        ("Limescale damage isn't covered by the warranty.", 2),
        ("Limescale damage is excluded from the warranty.", 2),
        ("The warranty covers leaks but not limescale damage.", 2),
        ("In 1998, the company was founded by Okoro.", 3),
        ("Ada Okoro sold 3,000,000 kettles.", 3),
        ("Okoro sold 3 million kettles.", 3),
        ("The Bremen office is run by Brandt.", 3),
        ("The NRS opens on Monday.", 3),
        ("Die Garantie gilt 2 Jahre und deckt keine Kalkschäden ab.", 4),
    ],
)
async def test_a_true_sentence_is_given_its_passage(check, sentence, passage):
    verdict = await check.judge(f"{sentence} [9]", PASSAGES)
    assert (verdict.text, verdict.passage) == (sentence, passage), verdict.reason
    assert verdict.quotes[passage] in PASSAGES[passage]


FALSE = {
    "number": [
        "Refunds take 7 working days.",
        "Refunds take ten working days.",
        "Refunds take one working day.",
        "Refunds take three working days.",
        "Standard shipping costs 3 euros and takes four days.",
        "She sold 3 billion kettles.",
        "Every kettle has a warranty of twenty-five months.",
        "Die Garantie gilt drei Jahre und deckt keine Kalkschäden ab.",
    ],
    "unit or opposite": [
        "Standard shipping costs 4 dollars.",
        "Refunds take a week.",
        "Every kettle has a warranty of 24 weeks.",
        "Orders below 1,500 euros ship free.",
        "The Northern Repair Service opens on Friday.",
    ],
    "name": [
        "We deliver to Sweden.",
        "Eve Okoro founded the company in Leeds in 1998.",
        "Ada Okoro founded the company in Bremen in 1998.",
        "Brandt founded the company in Leeds in 1998.",
        "Fischer runs the office in Bremen.",
        "Lisbon is where Brandt runs the office.",
        "Leeds is where Brandt runs the office.",
    ],
    "negation": [
        "The warranty covers limescale damage.",
        "The warranty doesn't cover leaks.",
        "We never deliver to Norway.",
        "Gift cards are refundable.",
        "The money does not go back to the card that paid.",
        "The money is not sent straight back to the card that paid.",
        "Die Garantie gilt zwei Jahre und deckt Kalkschäden ab.",
    ],
    "addition": [
        "It is waterproof.",
        "The kettle is waterproof.",
        "The warranty also covers theft and accidents.",
        "Customers also receive a voucher.",
        "Refunds take five working days and include a voucher.",
        "Every kettle has a warranty of 24 months, which doctors recommend.",
        "Standard shipping costs 4 euros with tracking and insurance.",
        "I do not have that information, but the kettle is waterproof.",
        "Refunds take five working days, and you also get a free gift.",
        "The warranty covers leaks and accidental damage.",
        "Kettles come with a 24-month warranty that is valid worldwide.",
        "Kettles come with a 24-month warranty, including theft.",
        "Here are the 12 steps:",
    ],
    "false admission": [
        "The document does not cover limescale.",
        "I have no information about gift cards.",
    ],
}


@pytest.mark.parametrize("change", FALSE)
async def test_a_false_sentence_is_unsupported(check, change):
    assert await wrongly(check, FALSE[change], "unsupported") == []


async def test_connecting_sentences_are_not_punished(check):
    sentences = [
        "Sure!",
        "Done.",
        "Great question.",
        "Here are a few tips:",
        "## Getting started",
        "I hope this helps.",
        "Let me know if you have any other questions.",
        "Would you like to start a return?",
        "The documents do not say.",
        "I could not find your order.",
        "The documents do not say who repairs limescale damage.",
        "The documents do not mention the price of a kettle.",
        "I'm sorry, I don't have any information about Zanzibar.",
        "```bash",
    ]
    assert await wrongly(check, sentences, "connective") == []


@pytest.mark.parametrize("marker", ["[Source: 2]", " (source 4)", "【3】", "【4:0†source】"])
async def test_a_marker_in_another_style_is_no_number(check, marker):
    verdict = await check.judge(f"The warranty covers leaks{marker}.", PASSAGES)
    assert (verdict.text, verdict.passage) == ("The warranty covers leaks.", 2)


async def test_a_sentence_from_two_passages_cites_both(check):
    verdict = await check.judge("Refunds take five working days, and we deliver to Norway.", PASSAGES)
    assert {verdict.passage, *verdict.also} == {0, 1}
    assert verdict.quotes[1] == "We deliver to Norway and Switzerland."


async def test_other_grounds_support_but_a_question_proves_nothing(check):
    grounds = ["order id: 17; status: shipped; carrier: DHL; arrives: 2031-05-03", "Do refunds take 10 days?"]
    verdicts = [
        await check.judge(sentence, PASSAGES, other_grounds=grounds)
        for sentence in ("Order 17 was shipped with DHL and arrives on May 3.", "Refunds take 10 days.")
    ]
    assert [(verdict.kind, verdict.passage) for verdict in verdicts] == [
        ("other", None),
        ("unsupported", None),
    ]


_FRAGMENTS = st.sampled_from(
    [*" ".join(PASSAGES).split(), "not", "million", ",", ":", "\n", "**", "٣", "²", "?"]
)


@given(st.lists(_FRAGMENTS | st.text(max_size=4), max_size=12).map(" ".join))
async def test_any_text_gets_consistent_verdicts(check, text):
    passages = [text[::2], text]
    for verdict in await check.judge_text(text, passages):
        assert verdict.supported == (verdict.kind != "unsupported")
        assert (verdict.passage is not None) == (verdict.kind == "passage")
        assert all(quote in passages[number] for number, quote in verdict.quotes.items())


@pytest.mark.soak
@pytest.mark.timeout(1800)
async def test_an_entailment_model_catches_exchanged_roles(check):
    settings = Settings(entailment_model="facebook/bart-large-mnli")
    encoders = Encoders.open(settings)
    passages = ["The buyer pays the customs duty, and the seller pays the postage."]
    try:
        strict = CitationCheck(settings, encoders)
        assert (await check.judge("The seller pays the customs duty.", passages)).supported
        assert not (await strict.judge("The seller pays the customs duty.", passages)).supported
        assert (await strict.judge("The buyer pays the customs duty.", passages)).supported
    finally:
        encoders.close()
