"""Doubts: what the input leaves so uncertain that a verdict has to be withheld.

Each check states the least and the most that a detail's damage could be, given what it found. If
the detail's limit lies between the two, there is a doubt. Otherwise the verdict stands.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tdfatigue.doubt_kinds import CURES
from tdfatigue.errors import warn

# A fault whose size cannot be estimated is taken to hide up to so many times the damage.
UNKNOWN_FACTOR = 100.0

_FINDINGS_SHOWN = 3

# These are other ways to find the same damage, and no faults that add to the others.
_ALTERNATIVES = ("combination", "counted-life")
_ERRORS = ("grid-error", "sampling-interval")


@dataclass(frozen=True)
class Concern:
    """Something found about one detail, whose damage may then lie from `lowest` to `highest`.

    `finding` goes on from "Detail 'deck': ". A concern that is `serious` deserves a warning even
    where it cannot change the verdict.
    """

    kind: str
    finding: str
    lowest: float
    highest: float
    serious: bool = False

    @classmethod
    def too_low(cls, kind: str, finding: str, damage: float, by: float) -> "Concern":
        """A fault that hides damage, by up to this factor. A detail that fails still fails."""
        return cls(kind, finding, damage, math.inf if math.isinf(by) else by * damage, True)

    @classmethod
    def meaningless(cls, kind: str, finding: str) -> "Concern":
        """A fault after which the damage could be anything."""
        return cls(kind, finding, 0.0, math.inf, True)

    def reaches_across(self, limit: float) -> bool:
        return self.lowest <= limit < self.highest


def compounded(
    concerns: Sequence[Concern], damage: float, limit: float, accepted: Mapping[str, str]
) -> list[Concern]:
    """Faults that each stay under the limit may pass it together. The largest takes the blame."""
    live = [one for one in concerns if one.kind not in accepted and one.kind not in _ALTERNATIVES]
    if not live or not damage or max(one.highest for one in live) > limit:
        return list(concerns)
    factors = [max(one.highest / damage, 1.0) for one in live if one.kind not in _ERRORS]
    # The larger of the grid error and the sampling error already takes in the other.
    factors.append(max([1.0, *(one.highest / damage for one in live if one.kind in _ERRORS)]))
    highest, largest = damage * math.prod(factors), max(live, key=lambda one: one.highest)
    finding = f"{largest.finding}, taken together with the lesser errors"
    return [
        replace(one, highest=highest, finding=finding if highest > limit else one.finding)
        if one is largest
        else one
        for one in concerns
    ]


def verdict_of(
    damage: float, limit: float, concerns: Sequence[Concern], accepted: Mapping[str, str]
) -> str:
    if any(one.reaches_across(limit) and one.kind not in accepted for one in concerns):
        return "withheld"
    return "pass" if damage <= limit else "fail"


def overall_verdict(verdicts: Sequence[str]) -> str:
    """The run fails if any detail fails. Otherwise it is withheld if any detail is."""
    return next((verdict for verdict in ("fail", "withheld") if verdict in verdicts), "pass")


def list_doubts(
    concerns: Mapping[str, Sequence[Concern]],
    limits: Mapping[str, float],
    accepted: Mapping[str, str],
) -> list[dict[str, Any]]:
    """One entry for each kind of doubt, from the concerns and the limit of each detail by name.

    Serious concerns that change no verdict become warnings.
    """
    standing: dict[str, dict[str, str]] = {kind: {} for kind in CURES}
    harmless: dict[str, dict[str, str]] = {kind: {} for kind in CURES}
    for name, found in concerns.items():
        for concern in found:
            if concern.reaches_across(limits[name]):
                standing[concern.kind].setdefault(name, concern.finding)
            elif concern.serious:
                harmless[concern.kind].setdefault(name, concern.finding)
    for kind, findings in harmless.items():
        if findings := {
            name: text for name, text in findings.items() if name not in standing[kind]
        }:
            warn(f"{_message(findings)} This cannot change the verdict. {CURES[kind]}")
    for kind in accepted:
        if not standing[kind]:
            warn(f"The scenario accepts the doubt '{kind}', but there is none of that kind.")
    return [
        {
            "kind": kind,
            "message": _message(findings),
            "cure": CURES[kind],
            "details": list(findings),
            "accepted": accepted.get(kind),
        }
        for kind, findings in standing.items()
        if findings
    ]


def _message(findings: Mapping[str, str]) -> str:
    """Each different finding once, with the first details that have it."""
    names: dict[str, list[str]] = {}
    for name, finding in findings.items():
        names.setdefault(finding, []).append(name)
    shown = list(names.items())[:_FINDINGS_SHOWN]
    sentences = [f"{_subject(some)}: {finding}." for finding, some in shown]
    if rest := len(findings) - sum(len(some) for _, some in shown):
        sentences.append(f"The like holds for {rest} more detail{'s' * (rest > 1)}.")
    return " ".join(sentences)


def _subject(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"Detail '{names[0]}'"
    others = f"'{names[1]}'" if len(names) == 2 else f"{len(names) - 1} more"
    return f"Details '{names[0]}' and {others}"
