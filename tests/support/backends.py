"""Empty stores on each back end. `cluster` is PostgreSQL and Redis, and a Qdrant server if one is named."""

import os
import uuid
from contextlib import contextmanager

import pytest
from sqlalchemy import make_url

BACKENDS = ["single", "cluster"]
POSTGRES_URL = os.environ.get("TEST_POSTGRES_URL")
REDIS_URL = os.environ.get("TEST_REDIS_URL")


@contextmanager
def fresh_store(backend, folder):
    """Yields the settings that name the store."""
    if backend == "single":
        yield {"data_dir": folder}
        return
    if not (POSTGRES_URL and REDIS_URL):
        pytest.skip("PostgreSQL and Redis: set TEST_POSTGRES_URL and TEST_REDIS_URL to test on them")
    import psycopg
    from redis import Redis

    name = f"rejoinder_test_{uuid.uuid4().hex}"
    with psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
    try:
        url = make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)
        yield {"data_dir": folder, "database_url": url, "redis_url": REDIS_URL, "redis_prefix": name}
    finally:
        with psycopg.connect(POSTGRES_URL, autocommit=True) as admin:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")
        with Redis.from_url(REDIS_URL) as redis:
            for key in redis.scan_iter(f"*{name}*"):
                redis.delete(key)
