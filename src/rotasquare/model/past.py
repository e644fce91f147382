"""The schedule that a replan starts from."""

from dataclasses import dataclass

from rotasquare.model.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Past:
    """Old placements, and the rounds that have already happened.

    A frozen round is history. Each agent's only open cell in it is their old placement, which they keep;
    without one they are away. Its seats, and rules about that round alone, no longer count. A limit that
    history alone has passed (`quota`, `meet`, `runs`) rises to what history used, and `before` excuses a
    later item that was had in a frozen round. All else still binds the rounds to come.
    """

    grid: Ints  # [agent, round]: the old item, or IDLE
    frozen: Mask  # [round]
