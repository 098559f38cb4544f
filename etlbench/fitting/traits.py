"""The properties that an estimator declares about itself, with their defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

OrderEffect = Literal["yes", "ties", "no", "unknown"]


@dataclass(frozen=True)
class Traits:
    """The properties that an estimator declares, such as whether it is random.

    Each field is read from the estimator's attribute of the same name. `MultiViewClusterer`
    explains the attributes.
    """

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
    #: The search space as declared, unchecked. `Setting.search_space` is the checked form.
    search_space: Any = None
    lambda_grid: tuple[float, ...] = ()
    overridden_by: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, estimator: Any) -> Self:
        """Read a method's declared properties, such as `is_random`, from an estimator or class.

        A property that is not declared gets its default.
        """
        names = [trait.name for trait in fields(cls) if hasattr(estimator, trait.name)]
        return cls(**{name: getattr(estimator, name) for name in names})

    @property
    def order_effect(self) -> OrderEffect:
        """Whether the order of the samples affects the method: "yes", "no", "ties" or "unknown".

        "ties" means that the order only breaks ties, so the method gains nothing from the order.
        """
        if self.order_dependent is None:
            return "unknown"
        if self.order_dependent:
            return "yes"
        return "ties" if self.order_breaks_ties else "no"
