"""The one door for extensions: readers, flow actions, conditions, validators and tools."""

from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Generic, TypeVar

from rejoinder.platform.errors import SetupError

T = TypeVar("T")


class Registry(Generic[T]):
    """Named objects from an entry-point group, imported on first use.

    Built-ins are given as `module:attribute`, like an installed package's entry points, which override them.
    """

    def __init__(self, group: str, built_in: dict[str, str] | None = None) -> None:
        self.group = group
        self._built_in = built_in or {}
        self._loaded: dict[str, T] = {}

    @cached_property
    def _entries(self) -> dict[str, EntryPoint]:
        built_in = {name: EntryPoint(name, target, self.group) for name, target in self._built_in.items()}
        return built_in | {entry.name: entry for entry in entry_points(group=self.group)}

    def names(self) -> list[str]:
        return sorted(self._entries)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> T:
        if name not in self._loaded:
            entry = self._entries[name]
            try:
                self._loaded[name] = entry.load()
            except Exception as error:
                raise SetupError(
                    f"The {self.group} plug-in '{name}' ({entry.value}) failed to load: {error}. "
                    "Repair or uninstall the package that provides it."
                ) from error
        return self._loaded[name]
