"""From a file's bytes to a flow and the findings about it."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from rejoinder.flows.actions.built_in import Redirect
from rejoinder.flows.file.checks import check
from rejoinder.flows.file.flow import Flow
from rejoinder.flows.file.model import FlowFile
from rejoinder.platform.errors import InvalidInputError
from rejoinder.platform.yaml_source import MAX_YAML_BYTES, YamlError, read_yaml
from rejoinder.schemas.flows import Finding

MAX_FINDINGS = 200
_SUFFIXES = (".yml", ".yaml")


class InvalidFlowError(InvalidInputError):
    code = "invalid_flow"


@dataclass(frozen=True, slots=True)
class CheckedFile:
    name: str
    findings: list[Finding]
    flow: Flow | None = None
    """`None` where there is an error."""
    text: str = ""
    redirects: Sequence[tuple[str, int]] = ()
    """Each flow that it redirects to, with the line."""

    def require(self) -> Flow:
        if self.flow is None:
            findings = [finding.model_dump() for finding in self.findings]
            raise InvalidFlowError("\n".join(map(str, self.findings)), findings=findings)
        return self.flow


def check_flow(content: bytes | str, name: str) -> CheckedFile:
    try:
        source = read_yaml(content, name)
        definition = source.parse(FlowFile).flow
    except YamlError as error:
        return CheckedFile(
            name,
            [Finding(file=name, line=line, severity="error", message=cause) for line, cause in error.faults],
        )
    first_key = next(key for key in source.data["flow"] if key in ("states", "transitions"))
    flow = Flow(definition, hashlib.sha256(source.text.encode()).hexdigest()[:32], first_key=first_key)
    findings = [
        Finding(file=name, line=source.line_of(place), severity=severity, message=cause)
        for place, severity, cause in check(flow)
    ]
    broken = any(finding.severity == "error" for finding in findings)
    findings.sort(key=lambda finding: (finding.severity != "error", finding.line))
    redirects = [
        (action.target, source.line_of((*place, "target")))
        for place, action in flow.placed_actions()
        if isinstance(action, Redirect)
    ]
    return CheckedFile(name, findings[:MAX_FINDINGS], None if broken else flow, source.text, redirects)


def check_file(path: Path, name: str | None = None) -> CheckedFile:
    name = name or str(path)
    try:
        with path.open("rb") as file:
            return check_flow(file.read(MAX_YAML_BYTES + 1), name)
    except OSError as error:
        cause = f"the file cannot be read: {error.strerror}"
        return CheckedFile(name, [Finding(file=name, line=1, severity="error", message=cause)])


def is_script(path: Path) -> bool:
    return path.stem.lower().endswith(".test")


def yaml_files(path: Path) -> list[Path]:
    """The file itself, or the YAML files under a folder, hidden ones aside."""
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if file.suffix.lower() in _SUFFIXES
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
        and file.is_file()
    )


def flow_files(path: Path) -> list[Path]:
    return [file for file in yaml_files(path) if not is_script(file)]


def check_together(files: Sequence[CheckedFile]) -> list[Finding]:
    """What shows only beside the other files of a folder."""
    names = {file.flow.name for file in files if file.flow}
    findings = _clashes(files)
    for file in files:
        for target, line in file.redirects:
            if target not in names and "{{" not in target:
                cause = f"missing target: no flow in this folder is named '{target}'"
                findings.append(Finding(file=file.name, line=line, severity="warning", message=cause))
    return findings


def _clashes(files: Iterable[CheckedFile]) -> list[Finding]:
    """Files that claim one name and version, of which only one can be the latest."""
    first: dict[tuple[str, str], str] = {}
    findings = []
    for file in files:
        if file.flow:
            name, version = file.flow.name, file.flow.definition.version
            if (other := first.setdefault((name, version), file.name)) != file.name:
                cause = (
                    f"{other} also defines version {version} of '{name}'; rename one, or raise its version"
                )
                findings.append(Finding(file=file.name, line=1, severity="warning", message=cause))
    return findings
