"""The fairness verdicts, each with what it means."""

from collections.abc import Mapping
from dataclasses import dataclass

from rotasquare.model.verdicts import Verdict

VERDICT_WORDS = {True: "holds", False: "fails", None: "does not apply"}
_MEANINGS = {
    "EF": "Nobody would rather have another's schedule",
    "EF1": "Any envy ends if the other's best placement is left out",
    "EFX": "Any envy ends whichever of the other's placements is left out",
    "PROP": "Everyone gets their proportional share",
    "PROP1": "Everyone is within one placement of their share",
    "PROPX": "Any one more placement would bring everyone to their share",
    "EQ": "Everyone has the same score",
    "EQ1": "Any lead in score ends if the leader's best placement is left out",
    "EQX": "Any lead in score ends whichever placement is left out",
    "EFX_weak": "EFX, counting only placements that are worth something",
    "PROPX_weak": "PROPX, counting only placements that are worth something",
    "EQX_weak": "EQX, counting only placements that are worth something",
    "non-wasteful": "No seat is empty or unwanted while someone who wants it is left out",
}


@dataclass(frozen=True)
class FairnessRow:
    notion: str
    meaning: str
    verdict: str
    witness: str


def fairness_rows(fairness: Mapping[str, Verdict]) -> list[FairnessRow]:
    return [
        FairnessRow(
            notion,
            _MEANINGS[notion],
            VERDICT_WORDS[verdict.holds],
            (verdict.witness or {}).get("message", ""),
        )
        for notion, verdict in fairness.items()
    ]
