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
    """What each method gets on one data set. Only here do a command's options override a config."""

    source: Source
    #: The config as it is for the source's edition.
    config: Config
    command: Command
    #: What the command's `settings` names.
    earlier: EarlierSettings | None = None

    def settings(self, names: Iterable[str | Method]) -> list[Setting]:
        """Return the settings of the named methods, or of the config's default ones."""
        return [self.setting(method) for method in self.config.methods_named(names)]

    def setting(self, method: Method) -> Setting:
        """Return the method's setting: the config's or the earlier experiment's, and then --set."""
        setting = setting_of(method, self._settings_after_assignments)
        if not self.earlier:
            return setting
        inherited = self.earlier.inherited_by(method, self.source)
        changed = inherited.own | self._assigned_keys(method)
        own = {key: value for key, value in setting.given.items() if key in changed}
        return Setting(method).with_params(inherited.params).freed_for(list(own)).with_params(own)

    def protocol(self, setting: Setting) -> ScoringProtocol:
        """Return how the setting's fit is to be turned into partitions."""
        return self._protocol(setting, self.command.seeds, self.command.kmeans_starts)

    def choice(self, setting: Setting) -> Choice:
        """Return where the setting comes from. A variant inherits its method's marks."""
        method = setting.method
        if self.earlier:
            choice = self.earlier.inherited_by(method, self.source).choice
            return replace(choice, is_variation=bool(self._assigned_keys(method)))
        if self._is_changed(method):
            return Choice(is_variation=True)
        return Choice(
            tuned=any(one.name in self.config.tuned for one in method.lineage),
            borrowed_from=self.config.borrowed.get(method.base_name),
            is_variation=self.protocol(setting) != self._protocol(setting, None, None),
        )

    def pinned(self, method: Method) -> set[str]:
        """Return the parameters that a variant or --set fixes, and that no search may vary."""
        return set(setting_of(method, self._assigned).given)

    def may_come_from_grid(self, method: Method) -> bool:
        """Return whether the config sets a parameter that its grid for the method varies."""
        varied = set(keys_of(self.config.grid(method)))
        return bool(varied & self.setting(method).given.keys()) and not self._is_changed(method)

    @cached_property
    def _assigned(self) -> dict[str, Setting]:
        return apply_assignments({}, self.command.assignments, self.config.find)

    @cached_property
    def _settings_after_assignments(self) -> dict[str, Setting]:
        return apply_assignments(self.config.settings, self.command.assignments, self.config.find)

    def _assigned_keys(self, method: Method) -> set[str]:
        """Return the parameters that --set gives the method, or one that it is a variant of."""
        names = [relative.name for relative in method.lineage if relative.name in self._assigned]
        return {key for name in names for key in self._assigned[name].given}

    def _is_changed(self, method: Method) -> bool:
        """Return whether --set gives the method other parameters than it would have had."""
        return self.setting(method).recorded_params != self.config.setting(method).recorded_params

    def _protocol(self, setting: Setting, seeds: int | None, starts: int | None) -> ScoringProtocol:
        config, traits = self.config, setting.traits
        starts = starts or config.kmeans_starts
        if traits.assigns_labels or starts == traits.kmeans_starts:
            starts = None
        return ScoringProtocol(seeds or config.seeds, config.kmeans, config.n_clusters, starts)
