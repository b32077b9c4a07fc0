"""The roles that options, or the file's own form, give to columns."""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from rsched.errors import InputError, printable, quote, suggest
from rsched.formats.headers.names import Names
from rsched.formats.jobs.mapping import BY_FORM, ColumnMapping, Role
from rsched.formats.jobs.spans import is_dated, time_between
from rsched.formats.jobs.table import Column, JobTable, titled, titles
from rsched.formats.options import MisfitError, ReadOptions


def given_roles(table: JobTable, options: ReadOptions) -> ColumnMapping:
    """The mapping before any guess."""
    mapping = ColumnMapping(table, options)
    mapping = mapping.assign(Role.IGNORED, _named(mapping, options.ignore, "--ignore"), "by --ignore")
    if table.job:
        mapping = mapping.assign(Role.JOB, [table.job], BY_FORM)
    elif options.job is not None:
        mapping = mapping.assign(Role.JOB, _each(mapping, [str(options.job)], "--job"), "by --job")
    mapping = _orders(_duration(_releases(_machines(mapping))))
    counts = Counter(column for role in mapping.roles if role != Role.START for column in mapping[role])
    counts.update(column for column in mapping[Role.START] if column not in mapping[Role.RELEASE])
    if twice := [column for column, count in counts.items() if count > 1]:
        raise MisfitError(*mapping.refusal(f"the options give {titled(twice)} two roles").problems)
    return mapping


def _machines(mapping: ColumnMapping) -> ColumnMapping:
    given = mapping.options.machines
    if (names := mapping.table.picked if given is None else given) is None:
        return mapping
    picked = [column for column in _named(mapping, names, "--machines") if column not in mapping[Role.IGNORED]]
    reasons = mapping.reasons | {Role.PICKED: BY_FORM if given is None else "by --machines"}
    return replace(mapping, roles=mapping.roles | {Role.PICKED: picked}, reasons=reasons)


def _releases(mapping: ColumnMapping) -> ColumnMapping:
    found = [] if mapping.options.has_no_release else _each(mapping, mapping.options.release or (), "--release")
    if len(found) > 2 + is_dated(found):
        raise mapping.refusal(f"--release takes one column or two, but names {titled(found)}")
    return mapping.assign(Role.RELEASE, dict.fromkeys(found), "by --release")


def _duration(mapping: ColumnMapping) -> ColumnMapping:
    found, reason = _each(mapping, mapping.options.duration or (), "--duration"), "by --duration"
    if found[2:]:
        raise mapping.refusal(f"--duration takes one column, or a start and an end, but names {titled(found)}")
    if found[1:]:
        mapping = mapping.assign(Role.START, found[:1], reason).assign(Role.END, found[1:], reason)
        found = [time_between(mapping, *found)]
    return mapping.assign(Role.DURATION, found, reason)


def _orders(mapping: ColumnMapping) -> ColumnMapping:
    options = mapping.options
    if options.worth and options.weight is None:
        raise InputError(f"{options.place('weights')}: say which column has those words, with --weight COLUMN")
    for role, option, name in ((Role.DUE, "--due", options.due), (Role.WEIGHT, "--weight", options.weight)):
        if name is not None:
            mapping = mapping.assign(role, _each(mapping, [str(name)], option), f"by {option}")
    return mapping


def _each(mapping: ColumnMapping, names: Sequence[str], option: str) -> list[Column]:
    """One column for each name, in their order. A name that is no title may be several, with commas between."""
    if len(names) == 1 and option in ("--release", "--duration") and not mapping.table.find(names[0]):
        names = [name.strip() for name in next(csv.reader([printable(names[0])], skipinitialspace=True))] or names
    found = [_named(mapping, [name], option) for name in names]
    if unclear := next((columns for columns in found if columns[1:]), None):
        cause = f"{option} could mean any of {titled(unclear)}; give each a title of its own"
        raise MisfitError(*mapping.refusal(cause).problems)
    return [columns[0] for columns in found]


def _named(mapping: ColumnMapping, names: Sequence[str], option: str) -> list[Column]:
    every = titles(mapping.table.columns)
    known = Names(every)
    for name in names:
        if not known.matches(name):
            raise mapping.refusal(f"{option} names no column {quote(name)}{suggest(name, filter(None, every))}")
    return mapping.table.find(*names)
