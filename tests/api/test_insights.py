import base64
from datetime import timedelta

import pytest

from rejoinder.agents.insights import finder, shortfalls, window
from rejoinder.client import ApiError, Client
from rejoinder.platform import clock
from tests.support.documents import SHOP

pytestmark = pytest.mark.every_backend

ANSWERED = "How long do refunds take?"
OPERA = "Can you recommend a Sicilian opera?"


@pytest.fixture(scope="module")
def server(launch_for_module):
    return launch_for_module(api_key="a-first-key-for-the-tests")


@pytest.fixture
def client(server, request):
    """An admin of a tenant of its own, beside those of the other tests."""
    with Client(server.url, server.client.keys.create(request.node.name).key) as client:
        client.knowledge.wait(client.knowledge.upload([(name, text.encode()) for name, text in SHOP.items()]))
        yield client


def talk(client, session_id, *messages, **options):
    for message in messages:
        client.chat(message, session_id, **options)


def found(client, text=None, **filters):
    return [conversation.id for conversation in client.insights.conversations(text, **filters).conversations]


def test_conversations_are_found_by_id_user_contract_and_text(client):
    talk(client, "first-one", "Grüße aus KÖLN, 100% ernst", ANSWERED, "Thanks", user_id="ann")
    started = client.agents.start(user_id="bob@example.com")
    assert found(client) == [started, "first-one"]
    assert found(client, "first-one") == found(client, "ST-ON") == found(client, "ann") == ["first-one"]
    assert found(client, "köln") == found(client, "GRÜSSE") == found(client, "%") == ["first-one"]
    assert found(client, "bob@") == found(client, contract="agents") == [started]
    assert found(client, user_id="bob@example.com") == [started]
    assert found(client, "köln", contract="agents") == found(client, agent_id="other") == []

    [match] = client.insights.conversations("five working days").conversations
    assert (match.matching_turn, match.turns, match.first_message) == (2, 3, "Grüße aus KÖLN, 100% ernst")


def test_undone_turns_show_nowhere(client):
    talk(client, "undone", "Hello", OPERA)
    client.sessions.rate("undone", 2, "down")
    client.agents.undo("undone")
    insights = client.insights
    assert found(client, "opera") == insights.unanswered().groups == insights.rated_down().replies == []
    assert insights.activity().total.messages == 1
    assert insights.conversation("undone").redo_available
    client.agents.redo("undone")
    assert found(client, "opera") == ["undone"]
    assert len(insights.unanswered().groups) == len(insights.rated_down().replies) == 1


def test_a_search_reads_a_bounded_stretch_and_its_cursor_misses_nothing(client, monkeypatch):
    monkeypatch.setattr(finder, "MOST_TURNS", 4)
    ids = [f"c{number}" for number in range(7)]
    for session_id in ids:
        talk(client, session_id, "Goodbye!!" if session_id in ("c0", "c3") else "Hello")

    def pages(text, limit):
        cursor = None
        while True:
            page = client.insights.conversations(text, limit=limit, cursor=cursor)
            yield [conversation.id for conversation in page.conversations]
            if not (cursor := page.cursor):
                return

    assert list(pages(None, 3)) == [["c6", "c5", "c4"], ["c3", "c2", "c1"], ["c0"]]
    assert list(pages("goodbye!!", 50)) == [[], ["c3"], [], ["c0"]]
    assert found(client, "c0") == ["c0"]


def test_activity_counts_each_message_once_in_its_period(client, monkeypatch):
    talk(client, "one", ANSWERED, OPERA, "Thanks")
    client.sessions.rate("one", 1, "up")
    client.agents.start()
    talk(client, client.agents.fork("one"), ANSWERED)
    activity = client.insights.activity(1)
    total = activity.total
    assert (total.messages, total.answered, total.refused, total.rated_up) == (4, 2, 1, 1)
    assert (activity.conversations, activity.complete, activity.period_seconds) == (2, True, 60)
    assert sum(period.messages for period in activity.periods[-3:]) == 4
    assert 0 < total.median_ms <= total.p95_ms
    assert [group.times for group in client.insights.unanswered().groups] == [1]

    later = clock.now() + timedelta(hours=3)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert client.insights.activity(1).total.median_ms is None
    assert client.insights.activity(4).total == total
    assert len(client.insights.activity(366 * 24).periods) < 96


def test_a_span_with_too_much_in_it_is_shortened_and_says_so(client, monkeypatch):
    monkeypatch.setattr(window, "MOST_TURNS", 3)
    for session_id in "old", "middle", "new":
        talk(client, session_id, "Hello", "Thanks")
    activity = client.insights.activity()
    assert (activity.total.messages, activity.complete) == (4, False)
    assert activity.since == client.insights.conversation("old").updated_at


def test_unanswered_questions_are_grouped_by_meaning(client, monkeypatch):
    jobs = ["Are you hiring software engineers?", "Do you have job openings for software engineers?"]
    for number, question in enumerate([OPERA, *jobs, jobs[0].upper(), ANSWERED]):
        talk(client, f"s{number}", question)
    commonest, rare = client.insights.unanswered().groups
    assert commonest.times == 3
    assert [(q.text, q.times, q.conversation_id) for q in commonest.questions] == [
        (jobs[0].upper(), 2, "s3"),
        (jobs[1], 1, "s2"),
    ]
    assert [question.text for question in rare.questions] == [OPERA]
    assert len(client.insights.unanswered(similarity=1).groups) == 3

    monkeypatch.setattr(shortfalls, "MOST_WORDINGS", 1)
    cut = client.insights.unanswered()
    assert ([group.times for group in cut.groups], cut.complete) == ([2], False)


def test_replies_rated_down_come_with_their_comments(client):
    talk(client, "rated", ANSWERED, "Thanks", "Hello")
    for turn, rating, comment in (1, "down", "Too slow"), (2, "up", None), (3, "down", None):
        client.sessions.rate("rated", turn, rating, comment)
    latest, first = client.insights.rated_down().replies
    assert (latest.turn, first.message, first.comment) == (3, ANSWERED, "Too slow")
    assert first.reply.startswith("Refunds take five working days")
    assert not client.insights.rated_down(limit=1).complete


def test_only_sessions_with_live_context_are_listed(client, monkeypatch):
    for session_id, namespace, seconds in ("a", "cart", 600), ("a", "user", 9000), ("b", "cart", 600):
        client.context.merge(session_id, namespace, {"n": 1}, seconds)
    client.users.remember("ann", {"city": "Oslo"})

    def listed(**page):
        listing = client.insights.context_sessions(**page)
        return [(entry.session_id, entry.namespaces) for entry in listing.sessions], listing.has_more

    assert listed(limit=1) == ([("a", 2)], True)
    assert listed(offset=1) == ([("b", 1)], False)
    later = clock.now() + timedelta(hours=1)
    monkeypatch.setattr(clock, "now", lambda: later)
    assert listed() == ([("a", 1)], False)


def test_chunks_are_read_in_order_or_by_id(client):
    [source, *_] = client.chat(ANSWERED).sources
    chunks = client.insights.chunks(source.id)
    assert [chunk.position for chunk in chunks] == sorted({chunk.position for chunk in chunks})
    assert client.insights.chunks(source.id, offset=1) == chunks[1:]
    [cited] = client.insights.chunks(ids=[source.chunk_id, "gone"])
    assert source.content in cited.text


def test_nothing_crosses_tenants_and_only_admins_read(server, client):
    [source, *_] = client.chat(ANSWERED, "private").sources
    talk(client, "private", OPERA)
    client.sessions.rate("private", 1, "down")
    client.context.merge("private", "cart", {"n": 1}, 600)
    other = server.client.insights
    assert found(server.client) == found(server.client, "private") == found(server.client, "opera") == []
    assert other.unanswered().groups == other.rated_down().replies == other.context_sessions().sessions == []
    assert other.chunks(source.id) == other.chunks(ids=[source.chunk_id]) == []
    assert other.activity().total.messages == 0
    with pytest.raises(ApiError, match="No conversation"):
        other.conversation("private")
    with (
        Client(server.url, client.keys.create(role="chat").key) as chatter,
        pytest.raises(ApiError, match="role admin"),
    ):
        chatter.insights.conversations()


@pytest.mark.parametrize(
    "query",
    [
        "conversations?cursor=é",
        "conversations?cursor=" + base64.urlsafe_b64encode(b"0001-01-01T00:00+23:00 x").decode(),
        "conversations?text=" + "x" * 201,
        "activity?hours=0",
        "activity?hours=99999999999",
        "unanswered?similarity=nan",
        "chunks",
        "chunks?" + "&".join(["id=x"] * 101),
    ],
    ids=lambda query: query[:24],
)
def test_bad_input_is_refused_with_its_cause(server, query):
    response = server.http.get(f"/api/v1/insights/{query}")
    assert (response.status_code, response.json()["error"]) == (400, "invalid_request")
