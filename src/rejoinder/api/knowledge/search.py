from litestar import post
from litestar.params import JSONBody

from rejoinder.api.http import Call, allow
from rejoinder.ingest.jobs import check_knowledge_base
from rejoinder.platform.access import Access
from rejoinder.platform.search import Scope
from rejoinder.schemas.knowledge import SearchRequest, SearchResults


@post("/search", status_code=200, opt=allow(Access.SEARCH))
async def search(request: Call, data: JSONBody[SearchRequest]) -> SearchResults:
    """The passages that match best, best first."""
    for name in data.knowledge_bases or ():
        check_knowledge_base(name)
    bases = None if data.knowledge_bases is None else tuple(data.knowledge_bases)
    scope = Scope(request.caller.tenant, bases, data.metadata or {})
    passages = await request.services.stores.search.find(
        data.query, scope, limit=data.limit, rerank=data.rerank
    )
    return SearchResults(results=[passage.source() for passage in passages])
