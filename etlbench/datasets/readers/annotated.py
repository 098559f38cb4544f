"""A common form for matrices with named rows and columns, which follows the layout of AnnData."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from etlbench.datasets.readers.variables import Variable, flatten

#: The error message for a MuData whose modalities hold different samples.
STACKED = (
    "its modalities share features and not samples (axis=1), so they cannot be views. Join the "
    "modalities with anndata.concat, and give the result."
)


@dataclass
class Annotated:
    """The contents of an AnnData or a MuData, or of another format converted to that layout."""

    samples: list[str] | None
    features: list[str] | None
    #: X and the layers, which have a column for each feature.
    matrices: dict[str, Any]
    #: The items of `obsm` and the columns of `obs`, under the keys "obsm" and "obs".
    others: dict[str, Any]
    modalities: dict[str, "Annotated"] = field(default_factory=dict)
    #: The values before normalisation, which may have more features.
    raw: "Annotated | None" = None

    def variables(self, at: str = "") -> list[Variable]:
        """Return every array that has a row for each sample, as a variable with the samples' ids.

        The arrays of `raw` (the unprocessed data) and of each modality (kind of measurement) are
        included. `at` is the path that is put before the variables' names, such as "mod/rna".
        """

        def named(nested: dict[str, Any], columns: list[str] | None) -> Iterator[Variable]:
            """Yield each array in `nested` that has a row per sample, with the sample ids attached.

            `columns` become the array's column names if their number fits.
            """
            for variable in flatten(nested, at):
                if self.samples and variable.shape[0] == len(self.samples):
                    column_names = (
                        columns if columns and variable.shape[1:] == (len(columns),) else None
                    )
                    yield variable.named(self.samples, column_names)

        below = (
            v
            for name, modality in self.modalities.items()
            for v in modality.variables(f"mod/{name}")
        )
        raw = self.raw.variables(f"{at}/raw".lstrip("/")) if self.raw else []
        return [*named(self.matrices, self.features), *named(self.others, None), *raw, *below]
