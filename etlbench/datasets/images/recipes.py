"""The views of pictures by name. Importing this does not import them."""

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

#: Each view's class and version. Raise a version whenever the view's numbers change, and all of
#: them when the decoding does: that outdates the cache and the records.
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
#: What `network` means for a user's pictures. An edition names its own, as `network=hub:…`.
DEFAULT_NETWORK = "hub:facebook/dinov2-small"
DEEP_MODULES = ("torch", "torchvision", "timm", "transformers")


class Recipe(NamedTuple):
    name: str
    #: Stands for all that decides the view's numbers, apart from the pictures.
    key: str
    target: str
    #: A network's file or folder.
    model: Path | None = None

    def build(self) -> Any:
        module, _, name = self.target.partition(":")
        feature = getattr(import_module(f"{__package__}.{module}"), name)
        return feature(self.model) if self.model else feature()


def is_path(spelling: str) -> bool:
    """Whether a view's spelling is neither one of VIEWS nor a model on the hub."""
    return not (_known(spelling) or spelling.startswith((HUB, f"network={HUB}")))


def has_deep() -> bool:
    return all(map(find_spec, DEEP_MODULES))


def default_views() -> tuple[str, ...]:
    if not has_deep():
        log.info("For a network's view too, often the best, %s.", INSTALL_DEEP)
        return HAND_CRAFTED
    try:
        return (*HAND_CRAFTED, _recipe("network").name)
    except InputError as error:
        log.warning("The view `network` is left out, as %s", error)
        return HAND_CRAFTED


def find_recipes(names: Sequence[str]) -> list[Recipe]:
    recipes = list(dict.fromkeys(map(_recipe, names)))
    if len({recipe.name for recipe in recipes}) < len(recipes):
        raise InputError("two of the views have the same name. Rename a model's file or folder.")
    return recipes


def _known(spelling: str) -> str | None:
    folded = spelling.lower().replace("-", "").replace("_", "")
    return next((name for name in VIEWS if name.replace("-", "") == folded), None)


def _recipe(spelling: str) -> Recipe:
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
    # Under the plain key, a cache may hold a masked autoencoder's views with patches hidden.
    if b'"mask_ratio"' in (path / "config.json").read_bytes():
        key += " unmasked"
    return Recipe(name, key, target, path)


def _onnx_recipe(path: Path) -> Recipe:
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
    """The files that its tensors name as their `location`, found in the protocol buffer's bytes."""
    entry = re.compile(rb"\n\x08location\x12([\x01-\x7f])(?=(.{1,127}))", re.DOTALL)
    names = {found[2][: found[1][0]] for found in entry.finditer(model.read_bytes())}
    return [file for name in sorted(names) if (file := model.parent / os.fsdecode(name)).is_file()]


def _require(is_installed: object, view: object) -> None:
    if not is_installed:
        raise InputError(f"the view '{view}' needs more packages. To get them, {INSTALL_DEEP}")
