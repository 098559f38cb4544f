"""The option `settings`, which starts each method from an earlier experiment's setting."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from etlbench.datasets.source import Source
from etlbench.errors import InputError
from etlbench.experiment.choose import best_of
from etlbench.experiment.results.experiment import Experiment
from etlbench.experiment.results.result import Choice, Result, Search
from etlbench.fitting.setting import Setting, as_json_values
from etlbench.methods.registry import Method


class InheritedSetting(NamedTuple):
    """The parameters that a method takes from an earlier experiment, and how they were chosen."""

    #: The parameters that differed from the method's defaults in the earlier experiment.
    params: dict[str, Any]
    #: The parameters that a variant fixes itself. The variant's values replace the earlier ones.
    own: set[str]
    choice: Choice


@dataclass(frozen=True)
class EarlierSettings:
    """The result that an earlier experiment chose for each method on each data set."""

    name: str
    results: list[Result]

    @classmethod
    def of(cls, name: str, parts: Sequence[Experiment]) -> Self:
        """Collect the settings that the experiment `name` chose, for use in a later experiment.

        `parts` holds that experiment's results, usually one part for each data set. A run or a
        comparison gives all its results, and a sweep gives only its best result. An audit chooses
        no setting, and raises an InputError.
        """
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
        """Return the parameters that `method` takes from the earlier experiment on one data set.

        The earlier experiment is the one that --settings names. Raises an InputError unless it
        chose exactly one setting for the method on the data set `source`.
        """
        chosen = [result for result in self.results if result.data.checksum == source.checksum]
        on_data = {result.method: result for result in chosen}
        if len(on_data) < len(chosen):
            raise InputError(
                f"the experiment '{self.name}' has several configs on {source.name}, so it chose "
                "more than one setting. Give each config an experiment of its own."
            )
        if not on_data:
            raise InputError(
                f"the experiment '{self.name}' chose no setting on {source.name}. Run it on the "
                "same data, or leave out `settings`."
            )
        result = _result_to_inherit(method, on_data)
        if not result:
            raise InputError(
                f"the experiment '{self.name}' chose no setting for {Setting(method).label} on "
                f"{source.name}. Add the method there, or leave it out here."
            )
        defaults = as_json_values(Setting(method).defaults)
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


def _result_to_inherit(method: Method, results: dict[str, Result]) -> Result | None:
    """Return the result of an earlier experiment from which `method` takes its parameters.

    `results` maps the names of methods to their results. A variant like `Ours[p=1]` prefers the
    result of `Ours` to its own, so that the two differ only in `p`. A variant that a config gave
    its own name prefers its own result. Return None if no result fits.
    """
    itself, *ancestors = method.lineage
    for relative in method.lineage if method.is_named_variant else [*ancestors, itself]:
        if relative.name in results:
            return results[relative.name]
    # The earlier experiment may know a plug-in only under the name that a study gave it.
    siblings = [result for result in results.values() if result.variant_of == method.base_name]
    return siblings[0] if len(siblings) == 1 and method.variant_of else None


def _best_point(sweep: Experiment) -> list[Result]:
    """Return a list that holds only the sweep's best result, marked as tuned on the labels.

    The list is empty if no point of the sweep has a valid score.
    """
    metric, count = sweep.metrics[0], len(sweep.results)
    # While a study is being validated there are no scores yet, so the first point is taken.
    best = best_of(sweep.results, metric) if sweep.has_begun else sweep.results[0]
    if not best:
        return []
    search = Search("labels", metric, count, count, list(sweep.swept), "grid")
    return [replace(best, choice=Choice(tuned=True, search=search))]
