"""The FILE arguments of `cluster` and `data inspect`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from etlbench.datasets.source import Source, resolve
from etlbench.datasets.spec import spec_for
from etlbench.files.names import is_config
from etlbench.fitting.setting import Setting


def open_files(
    files: Sequence[str], layout: dict[str, Any], data_dir: Path | None
) -> tuple[Source, dict[str, Setting]]:
    """The data that FILE arguments mean; with its methods' settings, if they are one config."""
    given = {key: value for key, value in layout.items() if value}
    if len(files) == 1 and is_config(Path(files[0])):
        from etlbench.experiment.config_file import load_config  # data files do without it

        config = load_config(files[0])
        stated = config.dataset.model_dump(exclude_defaults=True)
        if "labels" in given:
            stated.pop("label_column", None)
        spec = spec_for(stated.pop("path", None) or [stated.pop("name")], **stated | given)
        source = resolve(spec, data_dir)
        return source, config.for_edition(source.edition).settings
    return resolve(spec_for(files, **given), data_dir), {}
