"""What every route shares: the request, access rules, error bodies and the request log."""

from rejoinder.api.http.access import allow
from rejoinder.api.http.faults import InvalidFieldsError, validated
from rejoinder.api.http.parameters import Filter, Limit, Offset, PathName
from rejoinder.api.http.request import Call

__all__ = ["Call", "Filter", "InvalidFieldsError", "Limit", "Offset", "PathName", "allow", "validated"]
