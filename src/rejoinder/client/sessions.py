from rejoinder.client.transport import Resource, path
from rejoinder.schemas.chat import SessionDetails
from rejoinder.schemas.turns import Rating, TurnList


class Sessions(Resource):
    def get(self, session_id: str) -> SessionDetails:
        return self._transport.fetch(SessionDetails, "GET", path("/api/v1/session/{}", session_id))

    def delete(self, session_id: str) -> None:
        self._transport.send("DELETE", path("/api/v1/session/{}", session_id))

    def turns(self, session_id: str, *, limit: int = 100, offset: int = 0, traces: bool = False) -> TurnList:
        query = {"limit": limit, "offset": offset, "traces": traces}
        return self._transport.fetch(
            TurnList, "GET", path("/api/v1/session/{}/turns", session_id), params=query
        )

    def rate(self, session_id: str, turn: int, rating: Rating | None, comment: str | None = None) -> None:
        body = {"turn": turn, "rating": rating, "comment": comment}
        self._transport.send("POST", path("/api/v1/session/{}/feedback", session_id), json=body)
