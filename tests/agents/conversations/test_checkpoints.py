def test_an_integer_of_any_size_is_kept_exactly(launch):
    agents = launch().client.agents
    conversation = agents.start(context={"account": {"value": 10**30 + 1, "scope": "conversation"}})

    assert agents.send(conversation, "Hello").conversation_properties["account"].value == 10**30 + 1
