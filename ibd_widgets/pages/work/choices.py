"""Everything that the user has chosen, as frozen values."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

from ...core.roles import Roles


@dataclass(frozen=True)
class Simulation:
    """The responses that are made up for a design with no data."""

    treatment_sd: float = 1.0
    block_sd: float = 1.0
    class_sd: float = 0.0
    seed: int = 1


@dataclass(frozen=True)
class Handmade:
    """A classification that the user made or edited. Its `levels` may include empty classes."""

    levels: tuple[str, ...]
    classes: tuple[str, ...]  # the level of each block


@dataclass(frozen=True)
class Classes:
    """How one set of blocks is classified. Most fields are keywords of `classify`."""

    made_for: str = ""  # a digest of the blocks' labels
    block: str | None = None  # the block column to classify; by default the last
    by: tuple[Hashable, ...] = ()  # columns, or keys of `handmade`
    interactions: bool = True
    slopes: tuple[Hashable, ...] = ()  # those of `by` that are fitted as lines
    cuts: Mapping[Hashable, str] = field(default_factory=dict)  # the cut points as typed
    handmade: Mapping[Hashable, Handmade] = field(default_factory=dict)
    ss_type: int = 1
    error: str = "blocks"


@dataclass(frozen=True)
class Handling:
    """What belongs to one response alone: its kind, its rows set aside, which way is better."""

    family: str = "normal"
    transform: str | None = None
    trials: Hashable | None = None
    left_out: tuple[Hashable, ...] = ()
    better: str | None = None
    overdispersion: str | None = None

    @classmethod
    def of(cls, roles: Roles, left_out: tuple[Hashable, ...] = ()) -> Handling:
        return cls(
            roles.family,
            roles.transform,
            roles.trials,
            left_out,
            roles.better,
            roles.overdispersion,
        )

    def applied_to(self, roles: Roles) -> Roles:
        roles = replace(roles, family=self.family, transform=self.transform, trials=self.trials)
        return replace(roles, better=self.better, overdispersion=self.overdispersion)


@dataclass(frozen=True)
class Choices:
    """All that the user has chosen about one table. Undo restores it, and a state stores it.

    The names of its fields, and of theirs, are the keys of stored states.
    """

    roles: Roles = field(default_factory=Roles)
    answers: Mapping[str, Hashable] = field(default_factory=dict)  # to doubts and cautions
    left_out: tuple[Hashable, ...] = ()  # the labels of the rows that are set aside
    # The responses that are not open, as the user left them.
    responses: Mapping[Hashable, Handling] = field(default_factory=dict)
    simulation: Simulation = field(default_factory=Simulation)
    classes: Classes = field(default_factory=Classes)
    shelved: Mapping[str, Classes] = field(default_factory=dict)  # those made for other blocks
    # What one tab alone reads. The tab supplies the defaults.
    settings: Mapping[str, object] = field(default_factory=dict)
