"""Minimax-regret scheduling on unrelated machines with interval release dates.

Names are imported on first use, which keeps `rsched --help` quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from rsched.errors import InputError, RschedError
from rsched.version import __version__

if TYPE_CHECKING:
    from rsched.experiment.own_datasets import register_dataset
    from rsched.formats.instance import read
    from rsched.formats.plans.reader import read_plan
    from rsched.formats.plans.writer import write_plan
    from rsched.formats.proofs import ProofError, Verdict, verify, write_proof
    from rsched.model.instance import Instance
    from rsched.model.schedule import Schedule
    from rsched.report.gantt import gantt
    from rsched.shop.result import Evaluation, Result
    from rsched.shop.run import evaluate, plan, solve
    from rsched.solvers.heads import heads
    from rsched.solvers.interface import Settings, Solution
    from rsched.solvers.registry import register

_HOMES = {
    "Evaluation": "shop.result",
    "Instance": "model.instance",
    "ProofError": "formats.proofs",
    "Result": "shop.result",
    "Schedule": "model.schedule",
    "Settings": "solvers.interface",
    "Solution": "solvers.interface",
    "Verdict": "formats.proofs",
    "evaluate": "shop.run",
    "gantt": "report.gantt",
    "heads": "solvers.heads",
    "plan": "shop.run",
    "read": "formats.instance",
    "read_plan": "formats.plans.reader",
    "register": "solvers.registry",
    "register_dataset": "experiment.own_datasets",
    "solve": "shop.run",
    "verify": "formats.proofs",
    "write_plan": "formats.plans.writer",
    "write_proof": "formats.proofs",
}

__all__ = [
    "Evaluation",
    "InputError",
    "Instance",
    "ProofError",
    "Result",
    "RschedError",
    "Schedule",
    "Settings",
    "Solution",
    "Verdict",
    "__version__",
    "evaluate",
    "gantt",
    "heads",
    "plan",
    "read",
    "read_plan",
    "register",
    "register_dataset",
    "solve",
    "verify",
    "write_plan",
    "write_proof",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rsched' has no attribute {name!r}")
    return getattr(importlib.import_module(f"rsched.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
