"""`settings: NAME`: starting each method from the setting that an earlier experiment chose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Choice, Result, Search
from etlbench.fitting.setting import Setting, as_json_holds
from etlbench.methods.registry import Method


class InheritedSetting(NamedTuple):
    """What a method takes from the earlier experiment."""

    #: The parameters that were not the defaults there.
    params: dict[str, Any]
    #: The parameters that the method names itself, and so changes, if it is a variant.
    own: set[str]
    choice: Choice


@dataclass(frozen=True)
class EarlierSettings:
    """The result that an earlier experiment chose for each method on each data set."""

    name: str
    results: list[Result]

    @classmethod
    def of(cls, name: str, parts: Sequence[Experiment]) -> Self:
        """Take every result of a run or a comparison, and the best point of a sweep."""
        results = []
        for part in parts:
            if part.kind == "audit":
                raise InputError(
                    f"'{name}' is an audit, which chooses no setting. Name a comparison, a sweep "
                    "or a run."
                )
            results += _best_point(part) if part.kind == "sweep" else part.results
        return cls(name, results)

    def inherited_by(self, method: Method, source: Source) -> InheritedSetting:
        """Return what the method takes over on one data set, or refuse if nothing was chosen."""
        chosen = [result for result in self.results if result.data.checksum == source.checksum]
        on_data = {result.method: result for result in chosen}
        if len(on_data) < len(chosen):
            raise InputError(
                f"the experiment '{self.name}' has several configs on {source.name}, so it chose "
                "no one setting. Give each config an experiment of its own."
            )
        if not on_data:
            raise InputError(
                f"the experiment '{self.name}' chose no setting on {source.name}. Run it on the "
                "same data, or leave out `settings`."
            )
        result = _nearest(method, on_data)
        if not result:
            raise InputError(
                f"the experiment '{self.name}' chose no setting for {Setting(method).label} on "
                f"{source.name}. Add the method there, or leave it out here."
            )
        defaults = as_json_holds(Setting(method).defaults)
        params = {k: v for k, v in result.params.items() if k not in defaults or v != defaults[k]}
        own: set[str] = set()
        for relative in method.lineage:
            if relative.name == result.method:
                break
            own |= Setting(relative).with_params(relative.pinned_params).given.keys()
        earlier = result.choice
        choice = Choice(
            earlier.tuned,
            earlier.borrowed_from,
            settings_from=self.name,
            earlier_search=earlier.search or earlier.earlier_search,
        )
        return InheritedSetting(params, own, choice)


def _nearest(method: Method, results: dict[str, Result]) -> Result | None:
    """Return the result whose setting the method takes. `results` is by the methods' names.

    A variant like `Ours[p=1]` takes the setting of `Ours`, even if it was run there itself, so that
    an ablation differs in one thing. A variant with a name of its own is a method like any other.
    """
    itself, *ancestors = method.lineage
    for relative in method.lineage if method.is_named_variant else [*ancestors, itself]:
        if relative.name in results:
            return results[relative.name]
    # The earlier experiment may know a plug-in only under the name that a study gave it.
    siblings = [result for result in results.values() if result.variant_of == method.base_name]
    return siblings[0] if len(siblings) == 1 and method.variant_of else None


def _best_point(sweep: Experiment) -> list[Result]:
    """Return the sweep's best point, marked as tuned; or nothing if no point has a valid score."""
    metric, count = sweep.metrics[0], len(sweep.results)
    # While a study is only being validated, any point stands for the best.
    best = best_of(sweep.results, metric) if sweep.has_begun else sweep.results[0]
    if not best:
        return []
    search = Search("labels", metric, count, count, list(sweep.swept), "grid")
    return [replace(best, choice=Choice(tuned=True, search=search))]
