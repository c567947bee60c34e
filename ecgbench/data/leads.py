"""Chooses a record's leads by name."""

from collections.abc import Sequence

from ecgbench.contracts import Record
from ecgbench.errors import UserError

ANY = "*"


def lead_indices(available: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """One lead for each wish, such as "MLII|II": its first name that the record has, in any letter case.

    `*` is any lead that no other wish took, and is left out if none remains.
    """
    names = [name.strip().casefold() for name in available]
    chosen: dict[int, int] = {}
    for slot, wish in enumerate(wanted):
        free = [index for index in range(len(names)) if index not in chosen.values()]
        found = [
            index for name in wish.split("|") for index in free if names[index] == name.strip().casefold()
        ]
        if found:
            chosen[slot] = found[0]
        elif ANY not in wish.split("|"):
            raise UserError(f"no lead {wish.replace('|', ' or ')}; its leads are {', '.join(available)}")
    for slot in range(len(wanted)):
        free = [index for index in range(len(names)) if index not in chosen.values()]
        if slot not in chosen and free:
            chosen[slot] = free[0]
    return [chosen[slot] for slot in sorted(chosen)]


def take_leads(record: Record, indices: list[int]) -> Record:
    """A read-only record of these leads. A leading run of them is a view, since a Holter is large."""
    in_order = indices == list(range(len(indices)))
    signals = record.signals[: len(indices)] if in_order else record.signals[indices]
    return frozen(Record(signals, record.fs, tuple(record.leads[index] for index in indices)))


def frozen(record: Record) -> Record:
    """Several methods share a record, so none may change it."""
    record.signals.flags.writeable = False
    return record
