from collections.abc import Callable, Sequence
from os import PathLike
from typing import TypeAlias, final

__all__ = ["Study", "__version__", "command_line", "merge"]

_Path: TypeAlias = str | PathLike[str]
_OnProgress: TypeAlias = Callable[[int, int], object]

__version__: str

@final
class Study:
    @staticmethod
    def from_file_or_scene(name: _Path, overrides: Sequence[str]) -> Study: ...
    @staticmethod
    def from_text(text: str, overrides: Sequence[str], copies: dict[str, str]) -> Study: ...
    @property
    def yaml(self) -> str: ...
    @property
    def warnings(self) -> list[str]: ...
    @property
    def files(self) -> dict[str, str]: ...
    @property
    def runs(self) -> int: ...
    def run(
        self,
        output: _Path,
        threads: int,
        on_progress: _OnProgress,
        warnings: list[str],
        shard: tuple[int, int] | None = None,
    ) -> None: ...

def merge(shards: Sequence[_Path], output: _Path, on_progress: _OnProgress, warnings: list[str]) -> None: ...
def command_line(arguments: Sequence[str]) -> int: ...
