"""What was read, in words. A wrong reading should be plain to anyone from these two lines."""

from fractions import Fraction

from rsched.errors import counted, listing
from rsched.formats.jobs.mapping import ColumnMapping, Role
from rsched.formats.jobs.table import titled
from rsched.model.instance import Instance, numbered

_SPELLED_OUT = 5  # machines
_OF_ORDERS = {Role.DUE: "due dates", Role.WEIGHT: "weights"}


def what_was_read(mapping: ColumnMapping, instance: Instance) -> str:
    """The layout, the columns and the machines."""
    assert mapping.layout
    parts, names = [", ".join(filter(None, (mapping.table.form, mapping.layout.described)))], instance.machines
    if mapping.job and (mapping.job.title or not mapping.table.is_transposed):
        parts.append(f"jobs in {mapping.job}")
    if mapping[Role.RELEASE]:
        parts.append(f"releases in {titled(mapping[Role.RELEASE])}")
    parts += [f"{what} in {titled(mapping[role])}" for role, what in _OF_ORDERS.items() if mapping[role]]
    is_series = names[_SPELLED_OUT:] and names == numbered("M", instance.m)
    machines = f"{names[0]} to {names[-1]}" if is_series else listing(names, 50)
    return f"read as {'; '.join(parts)}; {counted(instance.m, 'machine')}: {machines}"


def first_job(mapping: ColumnMapping, instance: Instance, known_unit: str | None) -> str:
    """As in 'Marlin arrives at 06:00, and takes 90 minutes on Saw or 60 on Drill'."""
    early, late = (instance.moment(instance.units(ends[0])) for ends in (instance.release_min, instance.release_max))
    arrives = f"arrives at {early}" if early == late else f"arrives between {early} and {late}"
    unit = known_unit or (instance.clock.unit if instance.clock else "")
    by_time: dict[int, list[str]] = {}
    runs = [(name, time) for name, time in zip(instance.machines, instance.processing[0].tolist(), strict=True) if time]
    for name, time in runs[:_SPELLED_OUT]:
        by_time.setdefault(time, []).append(name)
    has_machine = instance.m > 1 or mapping[Role.TIMES] or mapping[Role.MACHINES]
    takes = [
        _amount(instance.units(time), "" if k else unit) + f" on {' or '.join(names)}" * bool(has_machine)
        for k, (time, names) in enumerate(by_time.items())
    ]
    more = f" (and can run on {len(runs) - _SPELLED_OUT:,} more)" * (len(runs) > _SPELLED_OUT)
    assumed = f"; {unit} are assumed, and --unit names another unit" * bool(unit and not known_unit)
    job = instance.jobs[0] if instance.jobs[0][0].isalpha() else f"job {instance.jobs[0]}"
    arrives = arrives if mapping[Role.RELEASE] else "is there from the start"
    return f"{job} {arrives}, and takes {', or '.join(takes)}{more}{_of_order(instance)}{assumed}"


def _of_order(instance: Instance) -> str:
    facts = []
    if instance.due:
        facts.append(_due(instance, instance.due[0]))
    if instance.weights:
        facts.append(f"has the weight {_amount(instance.weights[0], '')}")
    return f"; it {' and '.join(facts)}" if facts else ""


def _due(instance: Instance, due: Fraction | None) -> str:
    if due is None:
        return "has no due date"
    if instance.clock and (day := instance.clock.day_ended(due)):
        return f"is due at the end of {day}"
    return f"is due at {instance.moment(due)}"


def _amount(time: Fraction, unit: str) -> str:
    number = f"{float(time):,.6f}".rstrip("0").rstrip(".")
    return f"{number} {unit.removesuffix('s') if time == 1 else unit}".rstrip()
