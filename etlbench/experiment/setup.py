"""One data set of an experiment, with the command's options applied to its config."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from etlbench.datasets.source import Source
from etlbench.experiment.command import Command
from etlbench.experiment.config import Config
from etlbench.experiment.earlier_settings import EarlierSettings
from etlbench.experiment.grid import keys_of
from etlbench.experiment.results.result import Choice, ScoringProtocol
from etlbench.fitting.setting import Setting, apply_assignments, setting_of
from etlbench.methods.registry import Method


@dataclass(frozen=True)
class Setup:
    """One data set of a command, with its config and the command's options.

    A setup decides each method's setting and k-means options on that data set. This is the only
    place where a command's options override a config.
    """

    source: Source
    #: The config, with the parameters of the source's edition applied.
    config: Config
    command: Command
    #: The settings of the earlier experiment that the option `settings` names, if any.
    earlier: EarlierSettings | None = None

    def settings(self, names: Iterable[str | Method]) -> list[Setting]:
        """Return the settings of the named methods; with no names, of the default methods."""
        return [self.setting(method) for method in self.config.methods_named(names)]

    def setting(self, method: Method) -> Setting:
        """Return the setting that a method runs with on this data set.

        The parameters come from the earlier experiment that --settings names, and without that
        option from the config. The values of --set are applied last.
        """
        setting = setting_of(method, self._settings_after_assignments)
        if not self.earlier:
            return setting
        inherited = self.earlier.inherited_by(method, self.source)
        changed = inherited.own | self._assigned_keys(method)
        overrides = {key: value for key, value in setting.given.items() if key in changed}
        return (
            Setting(method)
            .with_params(inherited.params)
            .freed_for(list(overrides))
            .with_params(overrides)
        )

    def protocol(self, setting: Setting) -> ScoringProtocol:
        """Return the seeds, the k-means options and the number of clusters for a setting."""
        return self._protocol(setting, self.command.seeds, self.command.kmeans_starts)

    def choice(self, setting: Setting) -> Choice:
        """Return how a setting was chosen, for example whether the labels tuned it.

        A variant such as `etlmsc[lambda=0.04]` counts as tuned if its base method was tuned. This
        holds for tuning on this data set and on another.
        """
        method = setting.method
        if self.earlier:
            choice = self.earlier.inherited_by(method, self.source).choice
            return replace(choice, is_variation=bool(self._assigned_keys(method)))
        if self._is_changed(method):
            return Choice(is_variation=True)
        return Choice(
            tuned=any(relative.name in self.config.tuned for relative in method.lineage),
            borrowed_from=self.config.borrowed.get(method.base_name),
            is_variation=self.protocol(setting) != self._protocol(setting, None, None),
        )

    def pinned(self, method: Method) -> set[str]:
        """Return the names of the method's parameters that are fixed, so that tuning skips them.

        A parameter is fixed by --set, or by a variant such as `etlmsc[lambda=0.04]`.
        """
        return set(setting_of(method, self._assigned).given)

    def may_come_from_grid(self, method: Method) -> bool:
        """Return whether the method's setting may be the result of the config's grid search.

        This is so if the config sets a parameter that the grid varies, and --set changes nothing.
        """
        varied = set(keys_of(self.config.grid(method)))
        return bool(varied & self.setting(method).given.keys()) and not self._is_changed(method)

    @cached_property
    def _assigned(self) -> dict[str, Setting]:
        """The parameters that --set gives, as a setting for each method's name."""
        return apply_assignments({}, self.command.assignments, self.config.find)

    @cached_property
    def _settings_after_assignments(self) -> dict[str, Setting]:
        """The config's settings with the values of --set applied, by the method's name."""
        return apply_assignments(self.config.settings, self.command.assignments, self.config.find)

    def _assigned_keys(self, method: Method) -> set[str]:
        """Return the names of the parameters that --set gives this method.

        For a variant such as `etlmsc[lambda=0.04]`, parameters set for `etlmsc` count too.
        """
        names = [relative.name for relative in method.lineage if relative.name in self._assigned]
        return {key for name in names for key in self._assigned[name].given}

    def _is_changed(self, method: Method) -> bool:
        """Return whether the method's parameters differ from those in the config."""
        return self.setting(method).recorded_params != self.config.setting(method).recorded_params

    def _protocol(self, setting: Setting, seeds: int | None, starts: int | None) -> ScoringProtocol:
        """Return the seeds, the k-means options and the number of clusters for a setting.

        `seeds` is the number of seeds, and `starts` the number of k-means starts for each seed. If
        either is None, the config's value is used.
        """
        config, traits = self.config, setting.traits
        starts = starts or config.kmeans_starts
        if traits.assigns_labels or starts == traits.kmeans_starts:
            starts = None
        return ScoringProtocol(seeds or config.seeds, config.kmeans, config.n_clusters, starts)
