"""MFLVC: multi-level feature learning for contrastive multi-view clustering."""

from dataclasses import dataclass
from itertools import chain, pairwise
from math import isfinite
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field
from typing_extensions import TypeAliasType

from etlbench.errors import InputError
from etlbench.methods.base import FactoredClusterer
from etlbench.methods.parameters import Count, Positive, Precision, Whole, with_scalings
from etlbench.methods.plugins.generators import start_torch
from etlbench.numerics.linalg.arrays import Array, Matrix, dense
from etlbench.runtime.compiled import untimed
from etlbench.runtime.iterations import counted
from etlbench.views import Views

if TYPE_CHECKING:
    from etlbench.numerics.solvers.mflvc import Training

Widths = TypeAliasType("Widths", Annotated[tuple[Count, ...], Field(min_length=1)])
#: The seconds of training on one core for each weight, sample and epoch, as measured in float32.
SECONDS_PER_WEIGHT = 5e-11


@dataclass(repr=False, eq=False, kw_only=True)
class MFLVC(FactoredClusterer):
    """MFLVC: multi-level feature learning for contrastive multi-view clustering.

    Each view has an autoencoder. Two heads, which the views share, turn an autoencoder's codes into
    features and into probabilities of the clusters. The networks are first trained to reconstruct
    the views, then also to agree between the views, and finally to match k-means on the features.

    The method needs PyTorch, from the extra `deep`, and at least two views. A fit takes minutes.

    Parameters
    ----------
    n_clusters : int, default=8
        The number of clusters.
    layers : tuple of int, default=(500, 500, 2000, 512)
        The widths of each encoder's layers. The last width is the size of the code. The decoder has
        the same layers in reverse.
    n_features : int, default=128
        The number of features that the feature head computes.
    pretraining_epochs : int, default=200
        The number of epochs that train only the reconstruction.
    contrastive_epochs : int, default=50
        The number of epochs that train the reconstruction and the contrastive losses together.
    fine_tuning_epochs : int, default=50
        The number of full-batch steps towards the k-means clusters.
    batch_size : int, default=256
        The number of samples in a batch. If there are fewer samples, one batch holds them all.
    learning_rate : float, default=0.0003
        The learning rate of the Adam optimiser.
    temperatures : pair of float, default=(0.5, 1.0)
        The temperatures of the two contrastive losses: on the features, and on the clusters.
    scale : bool, default=True
        Whether each feature is first scaled to [0, 1].
    dtype : {"float64", "float32"}, default="float32"
        The precision of the networks.
    device : str, default="cpu"
        The device on which PyTorch trains, such as "cuda". Only the CPU has been tested.
    progress : bool, default=False
        Whether `fit` shows a progress bar of the epochs. etlbench's commands show their own bar.
    preprocess : {"none", "l2", "zscore", "log", "counts"}, default="none"
        How each view is transformed first. "l2" scales each row to length 1, "zscore" standardises
        each feature, and "log" takes log(1 + x). "counts" scales the rows to equal totals, and then
        takes log(1 + x).
    random_state : int, RandomState or None, default=None
        The seed of the initial weights, the batches and k-means.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The most probable cluster of each sample. The clusters are numbered from 0.
    embedding_ : ndarray of shape (n_samples, n_clusters)
        Q, the probabilities of the clusters, averaged over the views.
    affinity_matrix_ : ndarray of shape (n_samples, n_samples)
        Q Qᵀ, built on demand.
    loss_curve_ : list of float
        The mean loss in each epoch. Each phase has its own loss.
    n_iter_ : int
        The total number of epochs in all three phases.

    References
    ----------
    .. [1] J. Xu et al., "Multi-level Feature Learning for Contrastive Multi-view Clustering", CVPR
       2022.

    Examples
    --------
    >>> from sklearn import datasets, metrics
    >>> from etlbench import make_estimator
    >>> X, y = datasets.make_blobs(90, 40, centers=3, random_state=0)
    >>> model = make_estimator("mflvc", n_clusters=3, layers=(128, 64), random_state=0)
    >>> metrics.adjusted_rand_score(y, model.fit_predict([X[:, :20], X[:, 20:]]))
    1.0
    """

    needs_torch = True
    # The authors' script varies these parameters from one data set to another.
    search_space = with_scalings({"contrastive_epochs": (10, 50, 100), "scale": (True, False)})

    layers: Widths = (500, 500, 2000, 512)
    n_features: Count = 128
    pretraining_epochs: Whole = 200
    contrastive_epochs: Count = 50
    fine_tuning_epochs: Whole = 50
    batch_size: Count = 256
    learning_rate: Positive = 0.0003
    temperatures: tuple[Positive, Positive] = (0.5, 1.0)
    scale: bool = True
    dtype: Precision = "float32"
    device: str = "cpu"
    progress: bool = False

    def peak_bytes(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's peak memory in bytes. `dims` has each view's number of features."""
        # Each weight comes with a gradient and Adam's two moments. Fine-tuning holds the
        # activations of all samples at once.
        numbers = 4 * 2 * self._encoder_weights(dims)
        numbers += n_samples * (sum(dims) + (len(dims) + 2) * sum(self.layers))
        return 1e9 + np.dtype(self.dtype).itemsize * numbers + 16 * n_samples * max(dims)

    def cpu_seconds(self, n_samples: int, dims: list[int]) -> float:
        """Estimate a fit's seconds on one core. `dims` has each view's number of features."""
        batch_size = min(self.batch_size, n_samples)
        in_batches = n_samples // batch_size * batch_size
        # The first two phases train the decoders too.
        passes = 2 * in_batches * (self.pretraining_epochs + self.contrastive_epochs)
        passes += n_samples * self.fine_tuning_epochs
        return SECONDS_PER_WEIGHT * self._encoder_weights(dims) * passes

    def _encoder_weights(self, dims: list[int]) -> int:
        """Return the total number of weights in the encoders of all views."""
        return sum(a * b for dim in dims for a, b in pairwise([dim, *self.layers]))

    def _solve(self, views: Views) -> tuple[Array, Array]:
        """Train MFLVC, and return each sample's cluster probabilities and its likeliest cluster."""
        with untimed():  # loading PyTorch does not count towards the fit's time
            import torch

            from etlbench.numerics.solvers.mflvc import reproducible

            start_torch()
        if len(views) < 2:
            raise InputError("it contrasts the views, so it needs two views or more.")
        seed = self._seed()
        # The caller may have switched gradients off.
        with reproducible(seed), torch.inference_mode(False), torch.enable_grad():
            training = self._training(views)
            self._train(training, seed)
            probabilities = training.mean_probabilities()
        return probabilities, probabilities.argmax(axis=1)

    def _training(self, views: Views) -> "Training":
        """Build the networks on the chosen device, and return them ready for training."""
        import torch

        from etlbench.numerics.solvers.mflvc import Networks, Training

        tensor_options = {"device": self.device, "dtype": getattr(torch, self.dtype)}
        try:
            torch.zeros(1, **tensor_options).item()
        except Exception as error:  # PyTorch raises a different exception for each device
            reason = str(error).partition("\n")[0]
            raise InputError(
                f"PyTorch cannot use device '{self.device}' ({reason}). Try 'cpu'."
            ) from None
        dims = [view.shape[1] for view in views]
        networks = Networks(dims, self.layers, self.n_features, self.n_clusters).to(
            **tensor_options
        )
        inputs = (_from_0_to_1(view) if self.scale else dense(view) for view in views)
        tensors = [torch.tensor(values, **tensor_options) for values in inputs]
        return Training(networks, tensors, self.batch_size, self.learning_rate)

    def _train(self, training: "Training", seed: int) -> None:
        """Run the three phases of training, and store each epoch's loss in `loss_curve_`."""
        self.n_iter_ = self.pretraining_epochs + self.contrastive_epochs + self.fine_tuning_epochs
        losses = chain(
            training.pretrain(self.pretraining_epochs),
            training.contrast(self.contrastive_epochs, self.temperatures),
            training.fine_tune(self.fine_tuning_epochs, self.n_clusters, seed),
        )
        if self.progress:
            from tqdm.auto import tqdm

            losses = tqdm(losses, "MFLVC", self.n_iter_, unit="epoch")
        self.loss_curve_: list[float] = []
        for loss in counted(losses, self.n_iter_):
            if not isfinite(loss):
                raise InputError("its loss is not finite. Set `scale`, or lower `learning_rate`.")
            self.loss_curve_.append(loss)


def _from_0_to_1(view: Matrix) -> Array:
    """Return the view with each column scaled to [0, 1]. A constant column becomes zero.

    A column is scaled however small its range is.
    """
    values = dense(view)
    ranges = np.ptp(values, axis=0)
    return (values - values.min(axis=0)) / np.where(ranges > 0, ranges, 1)
