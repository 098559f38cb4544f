"""The view of a user's own ONNX model."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from etlbench.datasets.images.feature import Feature, require_repeatable
from etlbench.datasets.images.picture import Picture
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array

#: For a model that takes any size.
USUAL_SIDE = 224
#: What is subtracted from the levels of red, green and blue, and what they are then divided by.
IMAGENET_LEVELS = 255 * np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)


class OnnxNetwork(Feature):
    """The model's first output at length 1. A feature map is averaged over its positions first."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.session = _session(path)
        inputs = self.session.get_inputs()
        shape = inputs[0].shape if len(inputs) == 1 else []
        if len(shape) != 4 or 3 not in (shape[1], shape[3]):
            raise InputError(
                f"{path}: its inputs have the shapes {[given.shape for given in inputs]}. "
                "Give a model that takes one batch of colour pictures."
            )
        self.input_name, self.channels_first = inputs[0].name, shape[1] == 3
        sides = shape[2:] if self.channels_first else shape[1:3]
        self.height, self.width = (s if isinstance(s, int) else USUAL_SIDE for s in sides)

    def load(self) -> None:
        require_repeatable(self, self.path)

    def describe(self, picture: Picture) -> Array:
        pixels = picture.rgb.resize((self.width, self.height), Image.Resampling.BICUBIC)
        batch = (np.asarray(pixels, np.float32)[None] - IMAGENET_LEVELS[0]) / IMAGENET_LEVELS[1]
        if self.channels_first:
            batch = np.ascontiguousarray(batch.transpose(0, 3, 1, 2))
        try:
            output = np.asarray(self.session.run(None, {self.input_name: batch})[0], np.float32)
        except Exception as error:  # onnxruntime's errors have no common base
            raise InputError(
                f"{self.path}: it failed on a picture ({error}). "
                "Give a model that takes a batch of one picture in float32."
            ) from None
        if output.ndim == 4:
            output = output.mean(axis=self._positions(output.shape))
        return output.ravel() / (np.linalg.norm(output) or 1)

    def _positions(self, shape: tuple[int, ...]) -> tuple[int, int]:
        """The two axes of a feature map that have the picture's proportions.

        They need not be where the input has them, which decides only a tie.
        """
        axes = [(2, 3), (1, 2)] if self.channels_first else [(1, 2), (2, 3)]
        proportion = self.height / self.width
        return min(axes, key=lambda pair: abs(np.log(shape[pair[0]] / shape[pair[1]] / proportion)))


def _session(path: Path) -> Any:
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # it is read when the library loads
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # A thread for each picture is quicker than several for each, and fixes the order of the sums.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4  # its errors come as exceptions too
    try:
        return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
    except Exception as error:
        raise InputError(
            f"{path}: onnxruntime cannot load it ({error}). "
            "Export it again, and keep any file of its weights beside it."
        ) from None
