"""A view computed by a user's own ONNX model."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from etlbench.datasets.images.feature import Feature, require_repeatable
from etlbench.datasets.images.picture import Picture
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array

#: The height and width of the input in pixels, for a model that accepts any size.
USUAL_SIDE = 224
#: ImageNet's means (first row) and standard deviations (second row) of red, green and blue. The
#: input is standardised with them.
IMAGENET_LEVELS = 255 * np.array([[0.485, 0.456, 0.406], [0.229, 0.224, 0.225]], np.float32)


class OnnxNetwork(Feature):
    """A feature that is the first output of an ONNX model, scaled to length 1.

    If the output is a feature map, it is first averaged over its positions.
    """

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
        """Check that the model gives the same output each time for the same picture."""
        require_repeatable(self, self.path)

    def describe(self, picture: Picture) -> Array:
        """Return the model's output for one picture, as a vector with Euclidean norm 1."""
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
        """Return the indices of the height and width axes in a network output of this `shape`.

        The output has four axes, and its channels may come before or after the height and width.
        The pair of axes whose ratio is closest to the input picture's is chosen. A tie is decided
        by the order of the input's axes.
        """
        axes = [(2, 3), (1, 2)] if self.channels_first else [(1, 2), (2, 3)]
        proportion = self.height / self.width
        return min(axes, key=lambda pair: abs(np.log(shape[pair[0]] / shape[pair[1]] / proportion)))


def _session(path: Path) -> Any:
    """Return an onnxruntime session for the model, on one CPU thread and without telemetry."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # it is read when the library loads
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # One thread for each picture is quicker than several threads for each picture. It also fixes
    # the order of the sums, so that the results are repeatable.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4  # its errors come as exceptions too
    try:
        return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
    except Exception as error:
        raise InputError(
            f"{path}: onnxruntime cannot load it ({error}). "
            "Export it again, and keep any file of its weights beside it."
        ) from None
