"""Who is calling, what they may do, and how often."""

from rejoinder.platform.access.caller import Access, Caller
from rejoinder.platform.access.keys import Keys
from rejoinder.platform.access.rate_limits import RateLimiter

__all__ = ["Access", "Caller", "Keys", "RateLimiter"]
