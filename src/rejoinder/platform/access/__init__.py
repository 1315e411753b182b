"""Who is calling, what they may do, and how often."""

from rejoinder.platform.access.caller import LOCAL_USER, Access, Caller
from rejoinder.platform.access.keys import Keys
from rejoinder.platform.access.rate_limits import RateLimiter

__all__ = ["LOCAL_USER", "Access", "Caller", "Keys", "RateLimiter"]
