from pathlib import Path

from rejoinder.agents.definitions.agent import Agent
from rejoinder.platform.errors import InvalidInputError, SetupError
from rejoinder.platform.yaml_source import read_yaml


def read_agent_folder(folder: Path) -> list[Agent]:
    """Every fault in any file stops the start: an agent must not run without the guards it was given."""
    if not folder.is_dir():
        raise SetupError(
            f"The agents folder {folder} does not exist. `rejoinder init` writes a starter folder."
        )
    agents: list[Agent] = []
    defined_in: dict[str, Path] = {}
    faults: list[str] = []
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() not in (".yaml", ".yml") or path.name.startswith("."):
            continue
        try:
            source = read_yaml(path.read_bytes(), str(path))
            agent = source.parse(Agent)
        except InvalidInputError as error:
            faults.append(error.message)
        except OSError as error:
            faults.append(f"{path}: cannot be read: {error.strerror}")
        else:
            if (other := defined_in.setdefault(agent.id, path)) != path:
                faults.append(f"{path}:{source.line_of(['id'])}: the id '{agent.id}' is also used by {other}")
            agents.append(agent)
    if faults:
        raise SetupError("\n".join(["An agent file needs mending:", *faults]))
    return agents
