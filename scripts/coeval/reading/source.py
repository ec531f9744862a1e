"""An input file, with all that was found out about it before its trees are read."""

from dataclasses import dataclass

from coeval.model.family import Naming


@dataclass(frozen=True)
class Source:
    """An input file that may hold gene trees."""

    path: str
    """As the user would type it."""
    named: bool = False
    """Whether the user named this very file, rather than its folder or a pattern."""
    top: str = ""
    """The folder that the user gave, or else its own."""
    naming: Naming = Naming()  # noqa: RUF009 - frozen
    tool: str = ""
    """The tool whose reconciliations have such file names, if any."""
    is_listed: bool = False
    """Whether a families file, or the program that handed it over, has said what it holds."""
    own_map: str = ""
    """The table of genes and species that the families file names for it."""
    families: tuple[int, ...] = ()
    """If it holds several plain families: that of each tree, from 1, or 0 for a tree to skip."""
    support_scales: tuple[tuple[str, float], ...] = ()
    """For each notation of supports in it, the value of full support. 0 stands for no supports."""
    warnings: tuple[str, ...] = ()
    text: str | None = None
    """Its content, if it is no file but trees that a program handed over."""

    @property
    def is_sure(self) -> bool:
        """Whether it is meant to hold a reconciliation, so that it gets a row whatever it holds."""
        return self.named or self.is_listed or bool(self.tool)

    def family_of(self, position: int) -> int:
        """The number of the family that has the tree at this position."""
        return self.families[position - 1] if position <= len(self.families) else position
