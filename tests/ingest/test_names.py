from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from rejoinder.ingest.names import document_name
from rejoinder.platform.errors import InvalidInputError

PIECES = st.sampled_from(
    ["/", "\\", "..", ".", " ", "C:", "%22", "%0A", "%", "0A", "\n", "\0", "\udce9", "e", "\u0301"]
)


@given(st.lists(PIECES | st.text(max_size=2), max_size=10).map("".join))
def test_a_name_is_storable_and_the_server_agrees_with_the_command(given_name):
    with suppress(InvalidInputError):
        name = document_name(given_name)
        assert b"\0" not in name.encode()
        assert {"", ".."}.isdisjoint(name.split("/"))
        assert document_name(name) == name
