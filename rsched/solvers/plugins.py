"""Python files that register algorithms. They travel as text, so a worker needs no copy of the file."""

import hashlib
import sys
import traceback
import types
from dataclasses import dataclass
from pathlib import Path

from rsched.errors import InputError
from rsched.solvers.registry import ALGORITHMS


@dataclass(frozen=True)
class Plugin:
    """The source of a file that calls `rsched.register`."""

    path: str
    source: bytes

    @classmethod
    def read(cls, path: Path) -> "Plugin":
        """Read the file, without running it."""
        try:
            return cls(str(path), path.read_bytes())
        except OSError as error:
            raise InputError(f"{path}: cannot read the plugin: {error.strerror}") from None

    @property
    def digest(self) -> str:
        """A hash of the source, so that results of an edited algorithm are not reused."""
        return hashlib.sha256(self.source).hexdigest()[:16]

    def load(self) -> list[str]:
        """Run the file, and return the names that it registers."""
        module = types.ModuleType(f"rsched_plugin_{self.digest}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses and pickle look a module up there
        before = dict(ALGORITHMS)
        try:
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == self.path]
            place = f"{self.path}, line {lines[-1]}" if lines else self.path
            raise InputError(f"{place}: the plugin raised {type(error).__name__}: {error}") from error
        return [name for name, algorithm in ALGORITHMS.items() if before.get(name) is not algorithm]
