from langchain_core.runnables import RunnableLambda


def test_the_retriever_fits_in_a_chain(server):
    (document,) = (server.client.retriever(limit=1) | RunnableLambda(list)).invoke("kettle warranty")
    assert document.page_content.startswith("Every kettle has a warranty of two years.")
    assert document.metadata["source"] == "warranty.txt"


def test_the_retriever_keeps_to_its_scope(server):
    assert server.client.retriever(knowledge_bases=["other"]).invoke("kettle warranty") == []
    assert server.client.retriever(metadata={"team": "legal"}).invoke("kettle warranty") == []
