"""One suite for every back end. Set TEST_QDRANT_URL to run it on a real server as well."""

import os
import socket
import uuid

import pytest

from rejoinder.platform.errors import SetupError, UnavailableError
from rejoinder.platform.index import Bookmark, Keywords, Point, Selection, open_index
from rejoinder.platform.settings import Settings

KEYWORDS = Keywords("english")
EVERYTHING = Selection("acme", [[("audience", ["tenant"])]])
EAST, NORTH = [1.0, 0.0], [0.0, 1.0]


def point(name, text="", dense=EAST, **payload):
    usual = {"tenant": "acme", "knowledge_base": "default", "audience": "tenant", "revision": 1}
    payload = usual | {"document": name, "attributes": []} | payload
    return Point(id_of(name), dense, KEYWORDS.of_passage(text), payload)


def id_of(name):
    return uuid.uuid5(uuid.NAMESPACE_OID, name).hex


def held(index, selection=EVERYTHING):
    return set(index.query([EAST], selection, 100)[0])


@pytest.fixture(params=["edge", "local mode", "server"])
def index(request, tmp_path):
    url = {"edge": None, "local mode": ":memory:", "server": os.environ.get("TEST_QDRANT_URL")}[request.param]
    if request.param == "server" and not url:
        pytest.skip("no Qdrant server: set TEST_QDRANT_URL")
    index = open_index(Settings(data_dir=tmp_path, qdrant_url=url, qdrant_collection="tests"), "model", 2)
    index.clear()
    yield index
    index.close()


pytestmark = pytest.mark.filterwarnings("ignore:Payload indexes have no effect")


def test_dense_hits_come_nearest_first(index):
    index.upsert([point("east"), point("between", dense=[0.6, 0.8]), point("north", dense=NORTH)])
    [hits] = index.query([NORTH], EVERYTHING, 2)
    assert list(hits) == [id_of("north"), id_of("between")]
    assert list(hits.values()) == pytest.approx([1, 0.8], abs=0.01)


def test_rare_words_outweigh_common_ones(index):
    index.upsert([point(f"common {n}", "pump pump") for n in range(5)] + [point("rare", "gaskets")])
    queries = [KEYWORDS.of_query(text) for text in ("pump gasket", "turbine", "the")]
    both, unknown, only_stop_words = index.query(queries, EVERYTHING, 10)
    assert next(iter(both)) == id_of("rare")
    assert len(both) == 6
    assert unknown == only_stop_words == {}


def test_a_selection_needs_the_tenant_and_all_of_one_alternative(index):
    index.upsert(
        [
            point("both", attributes=["red", "large"]),
            point("half", attributes=["red"]),
            point("named", audience="conversation"),
            point("foreign", tenant="rival", attributes=["red", "large"], document="named"),
        ]
    )
    alternatives = [[("attributes", ["red", "blue"]), ("attributes", ["large"])], [("document", ["named"])]]
    assert held(index, Selection("acme", alternatives)) == {id_of("both"), id_of("named")}


def test_only_older_points_of_the_named_documents_are_deleted(index):
    index.upsert([point("old", document="a"), point("kept", document="a"), point("other", document="b")])
    index.upsert([point("kept", document="a", revision=2)])
    index.delete_older(["a"], 2)
    assert held(index) == {id_of("kept"), id_of("other")}


def test_clearing_forgets_the_points_and_the_bookmark(index):
    index.upsert([point("a")])
    index.advance(Bookmark(1, "first"))
    index.advance(Bookmark(2, "second"))
    assert index.bookmark() == Bookmark(2, "second")
    index.clear()
    index.check()
    assert (index.bookmark(), held(index)) == (None, set())


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ("E42", "Error E-42 is a blocked filter."),
        ("e-42", "Error E42 is a blocked filter."),
        ("Muller", "Ask Frau Müller."),
        ("保証期間", "製品の保証期間は二年です。"),
        ("ＡＢＣ", "The ABC form."),
    ],
)
def test_keywords_match_other_spellings(query, text):
    assert set(KEYWORDS.of_query(query).indices) <= set(KEYWORDS.of_passage(text).indices)
    assert KEYWORDS.of_query(query).indices


def test_an_unknown_language_names_the_setting():
    with pytest.raises(SetupError, match="KEYWORD_LANGUAGE"):
        Keywords("klingon")


def test_a_server_that_is_down_is_an_outage():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        index = open_index(Settings(qdrant_url=f"http://127.0.0.1:{silent.getsockname()[1]}"), "model", 2)
        with pytest.raises(UnavailableError, match="cannot be reached"):
            index.check()
        index.close()
