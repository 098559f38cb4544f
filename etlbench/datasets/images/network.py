"""A view computed by a pretrained network that transformers can load, including timm models."""

import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from etlbench.datasets.images.feature import Feature, require_repeatable
from etlbench.datasets.images.hub import first_line
from etlbench.datasets.images.picture import Picture
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array


class Network(Feature):
    """A feature that is the output of a pretrained network, scaled to length 1.

    The output is the network's pooled output. If the network has no trained pooler, the output is
    the mean of the last layer.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self) -> None:
        """Load the network and its image processor, and check that the output is repeatable."""
        import torch
        from transformers import AutoConfig, AutoImageProcessor, AutoModel

        safely: dict[str, Any] = {"local_files_only": True, "trust_remote_code": False}
        with self._explained("it cannot be loaded"), _quietly():
            self.processor = AutoImageProcessor.from_pretrained(self.folder, **safely)
            config = AutoConfig.from_pretrained(self.folder, **safely)
            # timm's exports name the number of classes, which transformers passes a second time.
            (getattr(config, "model_args", None) or {}).pop("num_classes", None)
            if hasattr(config, "mask_ratio"):  # a masked autoencoder hides patches even in eval()
                config.mask_ratio = 0.0
            model, report = AutoModel.from_pretrained(
                self.folder, config=config, use_safetensors=True, output_loading_info=True, **safely
            )
        # transformers gives random values to weights that the file lacks, such as a ViT's pooler.
        if untrained := sorted(key for key in report["missing_keys"] if "pooler" not in key):
            raise InputError(
                f"{self.folder}: its weights lack {untrained[0]}, which config.json calls for. "
                "Save the model again."
            )
        self.has_pooler = not report["missing_keys"]
        # Of a model for both pictures and text, such as CLIP, use only the part for pictures.
        self.network = getattr(model, "vision_model", model).float().eval()
        # One thread for each picture is quicker than several threads for each picture. It also
        # fixes the order of the sums, so that the results are repeatable.
        weakref.finalize(self, torch.set_num_threads, torch.get_num_threads())
        torch.set_num_threads(1)
        require_repeatable(self, self.folder)

    def describe(self, picture: Picture) -> Array:
        """Return the network's output for one picture, as a vector with Euclidean norm 1."""
        import torch

        with self._explained("it failed on a picture"), torch.inference_mode():
            output = self.network(**self.processor(images=picture.rgb, return_tensors="pt"))
            pooled = output.get("pooler_output") if self.has_pooler else None
            if pooled is None:
                last = output.last_hidden_state  # a feature map, or a row for each token
                pooled = last.mean((2, 3) if last.ndim == 4 else 1)
        vector = pooled.numpy().ravel()
        return vector / (np.linalg.norm(vector) or 1)

    @contextmanager
    def _explained(self, problem: str) -> Iterator[None]:
        """Catch any error in a `with` block, and raise InputError with the text `problem`.

        The message also names the model.
        """
        try:
            yield
        except Exception as error:  # transformers raises all kinds
            raise InputError(
                f"{self.folder}: {problem} ({first_line(error)}). Name a model of pictures that "
                "transformers or timm knows. A model's own code is never run."
            ) from None


@contextmanager
def _quietly() -> Iterator[None]:
    """Hide the progress bar and the unused-weights report of the transformers library.

    Both are hidden only inside the `with` block.
    """
    from transformers.utils import logging

    verbosity, has_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if has_bars:
            logging.enable_progress_bar()
