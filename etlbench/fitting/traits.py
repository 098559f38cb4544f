"""What an estimator declares about itself, with the defaults for one that declares nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

OrderEffect = Literal["yes", "ties", "no", "unknown"]


@dataclass(frozen=True)
class Traits:
    """Each is the attribute of that name on the estimator. `MultiViewClusterer` explains them."""

    display_name: str | None = None
    cost: str = "unknown"
    kmeans_starts: int = 1
    order_dependent: bool | None = None
    order_breaks_ties: bool = False
    assigns_labels: bool = False
    is_random: bool = True
    single_view: bool = False
    takes_missing_views: bool = False
    needs_torch: bool = False
    #: As it was declared. `Setting.search_space` is the checked form.
    search_space: Any = None
    lambda_grid: tuple[float, ...] = ()
    overridden_by: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, estimator: Any) -> Self:
        """The traits of an estimator, or of its class."""
        names = [trait.name for trait in fields(cls) if hasattr(estimator, trait.name)]
        return cls(**{name: getattr(estimator, name) for name in names})

    @property
    def order_effect(self) -> OrderEffect:
        if self.order_dependent is None:
            return "unknown"
        if self.order_dependent:
            return "yes"
        return "ties" if self.order_breaks_ties else "no"
