"""Matrices that come with the names of their rows and columns, laid out as in AnnData."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from etlbench.datasets.readers.variables import Variable, flatten

STACKED = (
    "its modalities share features and not samples (axis=1), so they are no views. Join them "
    "with anndata.concat, and give that."
)


@dataclass
class Annotated:
    """An AnnData or a MuData; or another format's contents in that form."""

    samples: list[str] | None
    features: list[str] | None
    #: X and the layers, which have a column for each feature.
    matrices: dict[str, Any]
    #: `obsm`, and the columns of `obs`.
    others: dict[str, Any]
    modalities: dict[str, "Annotated"] = field(default_factory=dict)
    #: The values before normalisation, which may have more features.
    raw: "Annotated | None" = None

    def variables(self, at: str = "") -> list[Variable]:
        """What has a row for each sample."""

        def named(nested: dict[str, Any], columns: list[str] | None) -> Iterator[Variable]:
            for found in flatten(nested, at):
                if self.samples and found.shape[0] == len(self.samples):
                    own = columns if columns and found.shape[1:] == (len(columns),) else None
                    yield found.named(self.samples, own)

        below = (v for name, own in self.modalities.items() for v in own.variables(f"mod/{name}"))
        raw = self.raw.variables(f"{at}/raw".lstrip("/")) if self.raw else []
        return [*named(self.matrices, self.features), *named(self.others, None), *raw, *below]
