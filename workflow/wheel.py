"""A build hook for Hatch, which puts the rules' scripts into the wheel.

Hatch's own option would take the package along with them, since it lies in the same folder.
"""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ScriptsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for script in Path(self.root, "scripts").glob("*.py"):
            build_data["force_include"][str(script)] = f"coeval/_bundled/scripts/{script.name}"
