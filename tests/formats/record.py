"""What a reader makes of the seeded tables and the cases, in a few characters each.

To record a release, run this file with that release's `rsched` first on the path:

    PYTHONPATH=RELEASE python -P tests/formats/record.py > tests/data/reading/released.json
"""

import hashlib
import json
import logging
import sys
from pathlib import Path

from rsched import InputError

SEEDS = 3000
CASES = Path(__file__).parents[1] / "data" / "cases"
LAYOUTS = ("jobs-by-machines", "machines-by-jobs", "one-duration", "long")
OPTIONS = [{}, {"release": "none"}, {"count": 2}, *({"layout": layout} for layout in LAYOUTS)]


def tables(name):
    """With their options: those of a hundred seeds from a number on, or a case under each of the options."""
    from tests.formats.seeded import seeded

    if name.isdigit():
        return [seeded(seed) for seed in range(int(name), int(name) + 100)]
    return [((CASES / name).read_bytes(), options) for options in OPTIONS]


def outcomes(name):
    return [outcome(*table) for table in tables(name)]


def described_change(name, place, old, new):
    """What became of a table, how it is read now, and the table itself."""
    from tests.formats.support import brief, parse

    data, options = tables(name)[place]
    try:
        now = brief(parse(data, **options))
    except Exception as error:
        now = f"{type(error).__name__}: {error}"
    was, is_now = ({"-": "refused", "!": "a traceback"}.get(one, "read") for one in (old, new))
    change = f"was {was} ({old}), and is now {is_now}{' otherwise' if was == is_now else ''} ({new})"
    return f'"{name} {place}" with the options {options} {change}:\n{now[:800]}\nThe table: {data[:800]!r}'


def outcome(data, options):
    """A short hash of the instance and its clock, '-' for a refusal, or '!' for a traceback."""
    from tests.formats.support import parse

    try:
        instance = parse(data, **options)
    except InputError:
        return "-"
    except Exception:
        return "!"
    clock = instance.clock and (instance.clock.unit, str(instance.clock.origin))
    return hashlib.sha256(f"{instance.digest} {clock}".encode()).hexdigest()[:5]


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[2]))  # for these tests, now that rsched is imported
    logging.disable()
    names = [*map(str, range(0, SEEDS, 100)), *sorted(path.name for path in CASES.iterdir())]
    print(json.dumps({name: " ".join(outcomes(name)) for name in names}, indent=0))
