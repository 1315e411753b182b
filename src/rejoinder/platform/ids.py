import uuid

DEFAULT_TENANT = "default"


def new_id() -> str:
    return uuid.uuid4().hex
