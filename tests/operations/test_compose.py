"""The Compose file, as far as it can be checked without a Docker engine."""

import os
import re
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path

import httpx
import pytest
from ruamel.yaml import YAML

from rejoinder.client import Client
from rejoinder.platform.settings import Settings
from tests.operations.processes import ANSWER, QUESTION, Process, started_together
from tests.operations.stand_ins import Qdrant, http_service
from tests.support.documents import SHOP
from tests.support.servers import eventually, reserved_port

COMPOSE, DOCKERFILE = Path("docker-compose.yml"), Path("Dockerfile").read_text()
SECRETS = {
    "POSTGRES_PASSWORD": "for-postgres",
    "QDRANT_API_KEY": "for-qdrant",
    "REJOINDER_API_KEY": "for-admin",
}


def services(replacements=None):
    """With the variables filled in as Compose does, from a `.env` that holds just the secrets."""
    text = re.sub(
        r"\$\{(\w+):([-?])([^}]*)\}", lambda m: SECRETS[m[1]] if m[2] == "?" else m[3], COMPOSE.read_text()
    )
    if replacements:
        assert all(there in text for there in replacements)
        # In one pass, because a local port or name may happen to contain one of the others.
        text = re.sub("|".join(map(re.escape, replacements)), lambda m: str(replacements[m[0]]), text)
    return YAML(typ="safe").load(text)["services"]


def test_the_file_fits_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    result = subprocess.run(check, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def test_images_are_pinned_secrets_are_demanded_and_only_the_api_is_public():
    every = services()
    images = [s["image"] for s in every.values() if "image" in s] + re.findall(r"FROM (\S+)", DOCKERFILE)
    assert all(re.search(r":v?\d+\.\d+", image) for image in images)
    assert set(re.findall(r"\$\{(\w*(?:KEY|PASSWORD))(..)", COMPOSE.read_text())) == {
        (s, ":?") for s in SECRETS
    }
    public = [
        name for name, s in every.items() for port in s.get("ports", []) if not port.startswith("127.0.0.1:")
    ]
    assert public == ["api"]


def test_compose_passes_on_every_build_argument():
    declared = set(re.findall(r"^ARG (\w+)", DOCKERFILE, re.MULTILINE))
    assert [set(s["build"]["args"]) for s in services().values() if "build" in s] == [declared] * 3


def test_every_variable_is_a_setting():
    names = re.findall(r"REJOINDER_(\w+)", COMPOSE.read_text() + DOCKERFILE)
    assert {name.lower() for name in names} <= Settings.model_fields.keys()


@pytest.fixture
def stack(cluster, tmp_path):
    """The three services of our image, with local addresses in place of the containers' own."""
    with (
        reserved_port() as api,
        reserved_port() as debugger,
        http_service(Qdrant(services()["qdrant"]["environment"]["QDRANT__SERVICE__API_KEY"])) as qdrant,
    ):
        local = services(
            {
                "postgresql://rejoinder:for-postgres@postgres:5432/rejoinder": cluster["database_url"],
                "redis://redis:6379/0": cluster["redis_url"],
                "http://qdrant:6333": qdrant,
                "/project/": f"{Path('examples').resolve()}/",
                "api:8000": f"127.0.0.1:{api}",
                "127.0.0.1:8000": f"127.0.0.1:{api}",
                "8501": debugger,
                "0.0.0.0": "127.0.0.1",
            }
        )
        # The image's data folder stays empty, so the services need no volume.
        here = {"redis_prefix": cluster["redis_prefix"], "port": api, "data_dir": tmp_path / "data"}
        processes = [
            Process(
                local[name]["command"],
                {k.removeprefix("REJOINDER_"): v for k, v in local[name].get("environment", {}).items()}
                | here,
                tmp_path / f"{name}.log",
                ready,
            )
            for name, ready in (("api", "is ready"), ("worker", "worker_ready"), ("debugger", "is at"))
        ]
        with started_together(*processes):
            yield local, f"http://127.0.0.1:{api}"


def test_the_commands_settings_and_health_checks_work_as_local_processes(stack, tmp_path):
    local, url = stack
    for name in ("api", "worker", "debugger"):
        kind, program, *arguments = local[name]["healthcheck"]["test"]
        assert (kind, program) == ("CMD", "python")
        variables = os.environ | local[name].get("environment", {})
        check = partial(subprocess.call, [sys.executable, *arguments], env=variables)
        eventually(lambda check=check: check() == 0)

    assert httpx.get(f"{url}/agents", trust_env=False).status_code == 401
    with Client(url, SECRETS["REJOINDER_API_KEY"]) as client:
        job = client.knowledge.upload([(name, text.encode()) for name, text in SHOP.items()])
        assert client.knowledge.wait(job).status == "succeeded"
        assert ANSWER in client.chat(QUESTION).response
        assert "book_callback" in [flow.flow_id for flow in client.flows.list().flows]
    assert not (tmp_path / "data").exists()


def test_the_step_that_bakes_the_models_in_runs(encoders):
    [step] = re.findall(r"^RUN python (-c .*)$", DOCKERFILE, re.MULTILINE)
    assert subprocess.run([sys.executable, *shlex.split(step)]).returncode == 0
