"""Keeps the cache of prepared models."""

import hashlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

from filelock import FileLock

from rejoinder.platform.encoders.manifest import MANIFEST_FILE, Role
from rejoinder.platform.errors import SetupError
from rejoinder.platform.settings import ENV_PREFIX, Settings
from rejoinder.platform.telemetry import silence_libraries

_RECIPE = 2
"""Raised whenever the export changes, so that older folders are passed over."""


def prepare_models(settings: Settings) -> dict[Role, Path]:
    """Fetch, convert and check each model that is not in the cache yet. Returns their folders."""
    silence_libraries()
    names: dict[Role, str] = {"embedding": settings.embedding_model, "rerank": settings.rerank_model}
    if settings.entailment_model:
        names["entailment"] = settings.entailment_model
    convert = settings.encoder_device == "cpu"
    cache = settings.encoder_cache_dir.expanduser()
    folders = {role: cache / _folder_name(role, name, convert) for role, name in names.items()}
    if all(map(_is_ready, folders.values())):
        return folders
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with FileLock(cache / "preparing.lock"):
            for role, folder in folders.items():
                if not _is_ready(folder):
                    _prepare(role, names[role], folder, convert)
    except OSError as error:
        raise SetupError(
            f"The model cache {cache} cannot be written: {error.strerror}. "
            f"Choose another folder with {ENV_PREFIX}ENCODER_CACHE_DIR."
        ) from error
    return folders


def _is_ready(folder: Path) -> bool:
    return (folder / MANIFEST_FILE).is_file()


def _folder_name(role: Role, name: str, convert: bool) -> str:
    # A model in a local folder can be replaced under the same name.
    files = sorted(path for path in Path(name).rglob("*") if path.is_file()) if Path(name).is_dir() else []
    versions = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    digest = hashlib.sha256(repr((_RECIPE, role, name, convert, versions)).encode()).hexdigest()
    return f"{re.sub(r'[^A-Za-z0-9.-]+', '-', Path(name).name)[:60]}-{digest[:12]}"


def _prepare(role: Role, name: str, folder: Path, convert: bool) -> None:
    draft = folder.with_name(f"{folder.name}.draft")
    for leftover in (draft, folder):
        shutil.rmtree(leftover, ignore_errors=True)
    draft.mkdir()
    sys.stderr.write(f"Preparing the {role} model {name}. This happens once.\n")
    if not Path(name).is_dir():
        sys.stderr.write("It comes from huggingface.co. Without a network, this can take minutes to fail.\n")
    # In a child process, so that torch's memory is given back. Its progress bars go to our stderr.
    command = [sys.executable, "-P", "-m", f"{__package__}.export", role, name, str(draft), str(int(convert))]
    child = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, errors="replace")
    if child.returncode or not _is_ready(draft):
        shutil.rmtree(draft, ignore_errors=True)
        cause = (
            child.stdout.strip().rpartition("\n")[2] or f"its conversion ended with code {child.returncode}"
        )
        raise SetupError(
            f"The {role} model {name} cannot be loaded: {cause.rstrip('.')}. "
            "Check the name and the connection to huggingface.co. To work offline, run "
            f"`hf download {name} --local-dir FOLDER` on another machine, "
            f"copy the folder here, and set {ENV_PREFIX}{role.upper()}_MODEL to its path."
        )
    draft.rename(folder)
