"""The views that can be computed from pictures, looked up by name.

The code that computes a view is imported only when it is needed.
"""

import logging
import os
import re
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from etlbench.datasets.images.folder import as_text
from etlbench.datasets.images.hub import hub_folder, model_digest
from etlbench.errors import INSTALL_DEEP, InputError, naming, suggest
from etlbench.files.checksums import digest

log = logging.getLogger(__name__)

#: Each view's class and version. Increase a version whenever the view's values change, and increase
#: all versions when the decoding of pictures changes. The cached vectors and the records are then
#: computed again.
VIEWS = {
    "phow": ("phow:Phow", 1),
    "pri-colbp": ("pri_colbp:PriCoLbp", 1),
    "centrist": ("centrist:Centrist", 1),
    "network": ("network:Network", 2),
    "intensity": ("thumbnail:Intensity", 1),
    "lbp": ("thumbnail:Lbp", 1),
    "gabor": ("thumbnail:Gabor", 1),
}
HAND_CRAFTED = ("phow", "pri-colbp", "centrist")
ONNX = ("onnx_network:OnnxNetwork", 2)
HUB = "hub:"
#: The model of the view `network` for a user's pictures. An edition names its own model, as
#: `network=hub:…`.
DEFAULT_NETWORK = "hub:facebook/dinov2-small"
DEEP_MODULES = ("torch", "torchvision", "timm", "transformers")


class Recipe(NamedTuple):
    """A description of how to compute one view from pictures."""

    name: str
    #: The cache key. It identifies everything that decides the view's values, except the pictures.
    key: str
    #: The Feature class that computes the view, as "module:Class".
    target: str
    #: The file or folder of the network, or None if the view uses no network.
    model: Path | None = None

    def build(self) -> Any:
        """Import the Feature class that computes this view, and return an instance of it."""
        module, _, name = self.target.partition(":")
        feature = getattr(import_module(f"{__package__}.{module}"), name)
        return feature(self.model) if self.model else feature()


def is_path(spelling: str) -> bool:
    """Return whether `spelling`, the user's text for a view of pictures, is a path to a model.

    The text is taken as a path unless it names a built-in view or a model on the Hugging Face hub.
    """
    return not (_known(spelling) or spelling.startswith((HUB, f"network={HUB}")))


def has_deep() -> bool:
    """Return whether torch and the other packages for pretrained networks are installed."""
    return all(map(find_spec, DEEP_MODULES))


def default_views() -> tuple[str, ...]:
    """Return the names of the views to compute from a user's pictures if the user names none.

    The views are the hand-crafted features PHOW, PRI-CoLBP and CENTRIST. The view `network`, from a
    pretrained network, is added if its packages and model are available. The model is downloaded if
    necessary.
    """
    if not has_deep():
        log.info("For a network's view too, often the best, %s.", INSTALL_DEEP)
        return HAND_CRAFTED
    try:
        return (*HAND_CRAFTED, _recipe("network").name)
    except InputError as error:
        log.warning("The view `network` is left out, as %s", error)
        return HAND_CRAFTED


def find_recipes(names: Sequence[str]) -> list[Recipe]:
    """Return a Recipe, which says how to compute a view of pictures, for each name in `names`.

    Repeats are dropped, and any model that a view needs is downloaded. Raise InputError if a view
    is unknown or unavailable, or if two views would have the same name.
    """
    recipes = list(dict.fromkeys(map(_recipe, names)))
    if len({recipe.name for recipe in recipes}) < len(recipes):
        raise InputError("two of the views have the same name. Rename a model's file or folder.")
    return recipes


def _known(spelling: str) -> str | None:
    """Return the name of the built-in view that matches the user's `spelling`, or else None.

    Case, "-" and "_" are ignored.
    """
    folded = spelling.lower().replace("-", "").replace("_", "")
    return next((name for name in VIEWS if name.replace("-", "") == folded), None)


def _recipe(spelling: str) -> Recipe:
    """Return the Recipe that says how to compute the view of pictures that the user has named.

    `spelling` is a built-in view's name, a Hugging Face model, a model's folder or an ONNX file.
    """
    name, path = _known(spelling), Path(spelling)
    if name and name != "network":
        return Recipe(name, f"{name} {VIEWS[name][1]}", VIEWS[name][0])
    if is_path(spelling) and not path.is_dir():
        return _onnx_recipe(path)
    _require(has_deep(), spelling)
    if is_path(spelling):
        name = as_text(path.resolve().name)
    else:
        prefix, _, repository = (f"network={DEFAULT_NETWORK}" if name else spelling).partition(HUB)
        name, path = prefix.rstrip("=") or repository.rpartition("/")[2], hub_folder(repository)
    target, version = VIEWS["network"]
    with naming(spelling):
        key = f"network {version} {model_digest(path)}"
    # A masked autoencoder gets its own key, because under the plain key a cache may hold vectors
    # that were computed with patches hidden.
    if b'"mask_ratio"' in (path / "config.json").read_bytes():
        key += " unmasked"
    return Recipe(name, key, target, path)


def _onnx_recipe(path: Path) -> Recipe:
    """Return the Recipe that computes a view of pictures with the network in an ONNX file."""
    if path.suffix.lower() != ".onnx":
        raise InputError(
            f"pictures have no view '{path}'. {suggest(str(path), VIEWS)} A network of your choice "
            f"is {HUB}OWNER/NAME, a model's folder, or FILE.onnx."
        )
    _require(find_spec("onnxruntime"), path)
    if not path.is_file():
        raise InputError(f"there is no model {path}. Check the path.")
    digests = " ".join(map(digest, [path, *_external_weights(path)]))
    return Recipe(path.name, f"network {ONNX[1]} {digests}", ONNX[0], path)


def _external_weights(model: Path) -> list[Path]:
    """Return the separate files of weights that an ONNX model refers to.

    The files are found by searching the model's bytes for the `location` entries of its tensors.
    """
    entry = re.compile(rb"\n\x08location\x12([\x01-\x7f])(?=(.{1,127}))", re.DOTALL)
    names = {found[2][: found[1][0]] for found in entry.finditer(model.read_bytes())}
    return [file for name in sorted(names) if (file := model.parent / os.fsdecode(name)).is_file()]


def _require(is_installed: object, view: object) -> None:
    """Raise InputError with advice on installing, unless the packages for `view` are installed."""
    if not is_installed:
        raise InputError(f"the view '{view}' needs more packages. To get them, {INSTALL_DEEP}")
