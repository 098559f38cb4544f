"""MFLVC's networks, its losses, and its three phases of training. It needs PyTorch."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations, pairwise
from math import log

import numpy as np
import torch
from scipy.optimize import linear_sum_assignment
from sklearn.preprocessing import minmax_scale
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, mse_loss, normalize

from etlbench.numerics.graph.kmeans import kmeans
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.threads import thread_count

KMEANS_STARTS = 100


def contrastive_loss(first: Tensor, second: Tensor, temperature: float) -> Tensor:
    """Return the contrastive NT-Xent loss of two matrices of the same shape.

    The loss is low if row i of each matrix is more similar to row i of the other matrix than to any
    other row of either matrix.
    """
    rows = normalize(torch.cat([first, second]), dim=1)
    is_itself = torch.eye(len(rows), dtype=torch.bool, device=rows.device)
    similarities = (rows @ rows.T / temperature).masked_fill(is_itself, -torch.inf)
    partners = torch.arange(len(rows), device=rows.device).roll(len(first))
    return cross_entropy(similarities, partners)


def imbalance(probabilities: Tensor) -> Tensor:
    """Return the Kullback–Leibler divergence of the clusters' sizes from equal sizes.

    `probabilities` is (samples, clusters).
    """
    shares = probabilities.mean(dim=0)
    return log(len(shares)) + (shares * shares.log()).sum()


def consistency_loss(
    features: Sequence[Tensor], probabilities: Sequence[Tensor], temperatures: tuple[float, float]
) -> Tensor:
    """Return the loss that makes the views agree, summed over all pairs of views.

    Each view has (samples, features) `features` and (samples, clusters) `probabilities`. A pair
    adds the contrastive loss of the features, the contrastive loss of the clusters, and the
    imbalance of both views' clusters.
    """
    terms = []
    for v, w in combinations(range(len(features)), 2):
        terms.append(contrastive_loss(features[v], features[w], temperatures[0]))
        terms.append(contrastive_loss(probabilities[v].T, probabilities[w].T, temperatures[1]))
        terms.append(imbalance(probabilities[v]) + imbalance(probabilities[w]))
    return torch.stack(terms).sum()


def matched_targets(probabilities: Tensor, clusters: Array) -> Tensor:
    """Return the k-means `clusters`, renumbered to agree best with the network's predictions.

    `clusters` has the cluster index of each sample. The network's prediction for a sample is the
    largest entry in its row of the (samples, clusters) `probabilities`.
    """
    shared = np.zeros((probabilities.shape[1],) * 2, int)
    np.add.at(shared, (clusters, probabilities.argmax(dim=1).cpu().numpy()), 1)
    names = linear_sum_assignment(shared, maximize=True)[1]
    return torch.as_tensor(names[clusters], device=probabilities.device)


def fine_tuning_loss(probabilities: Tensor, clusters: Array) -> Tensor:
    """Return the cross-entropy between (samples, clusters) probabilities and k-means clusters.

    As in the authors' code, the cross-entropy applies a second softmax to the probabilities.
    """
    return cross_entropy(probabilities, matched_targets(probabilities, clusters))


class Perceptron(nn.Module):
    """A network of affine layers of the given widths, with a ReLU after all but the last."""

    def __init__(self, widths: Sequence[int]) -> None:
        """Build linear layers from the input width `widths[0]` to the output width `widths[-1]`."""
        super().__init__()
        steps: list[nn.Module] = []
        for inputs, outputs in pairwise(widths):
            steps += [nn.Linear(inputs, outputs), nn.ReLU(inplace=True)]
        self.layers = nn.Sequential(*steps[:-1])

    def forward(self, rows: Tensor) -> Tensor:
        """Pass a batch with a row for each sample through the layers, and return the output."""
        # On AMD's processors oneDNN multiplies twice as fast as PyTorch's default, MKL.
        if rows.is_cpu and rows.dtype == torch.float32 and torch.backends.mkldnn.is_available():
            return self.layers(rows.to_mkldnn()).to_dense()
        return self.layers(rows)


class Networks(nn.Module):
    """MFLVC's networks: an autoencoder for each view, and two heads that all views share.

    One head turns an encoder's codes into features, and the other into probabilities of the
    clusters.
    """

    def __init__(
        self, dims: Sequence[int], layers: Sequence[int], n_features: int, n_clusters: int
    ) -> None:
        """Build an autoencoder for each view, and the two output layers that all views share.

        `dims` has each view's number of features, and `layers` has the widths of an encoder's
        layers. The shared layers have `n_features` and `n_clusters` outputs.
        """
        super().__init__()
        self.encoders = nn.ModuleList(Perceptron([dim, *layers]) for dim in dims)
        self.decoders = nn.ModuleList(Perceptron([*reversed(layers), dim]) for dim in dims)
        self.feature_head = nn.Linear(layers[-1], n_features)
        self.label_head = nn.Sequential(nn.Linear(layers[-1], n_clusters), nn.Softmax(dim=1))

    def encode(self, views: Sequence[Tensor]) -> list[Tensor]:
        """Return the output of each view's encoder (its codes), with a row for each sample."""
        return [encoder(view) for encoder, view in zip(self.encoders, views, strict=True)]

    def reconstruction_loss(self, codes: Sequence[Tensor], views: Sequence[Tensor]) -> Tensor:
        """Return the mean squared error of decoding each view's codes, summed over the views."""
        parts = zip(self.decoders, codes, views, strict=True)
        return torch.stack([mse_loss(decoder(code), view) for decoder, code, view in parts]).sum()


class Training:
    """The three phases of MFLVC's training, which share one optimiser.

    Each phase is an iterator that trains for one epoch at a time, and yields the epoch's mean loss.
    """

    def __init__(
        self, networks: Networks, views: list[Tensor], batch_size: int, learning_rate: float
    ) -> None:
        """Store the networks and the views to train them on, and create the Adam optimiser."""
        self.networks, self.views = networks, views
        self.batch_size = min(batch_size, len(views[0]))
        self.optimiser = torch.optim.Adam(networks.parameters(), learning_rate, fused=True)

    def pretrain(self, epochs: int) -> Iterator[float]:
        """Train the autoencoders to reconstruct the views, and yield each epoch's mean loss."""

        def loss(batch: list[Tensor]) -> Tensor:
            """Return the autoencoders' reconstruction error on one batch of samples."""
            return self.networks.reconstruction_loss(self.networks.encode(batch), batch)

        return self._in_batches(loss, epochs)

    def contrast(self, epochs: int, temperatures: tuple[float, float]) -> Iterator[float]:
        """Train on the reconstruction and consistency losses; yield each epoch's mean loss."""

        def loss(batch: list[Tensor]) -> Tensor:
            """Return a batch's reconstruction error plus the loss that makes the views agree."""
            codes = self.networks.encode(batch)
            features = [self.networks.feature_head(code) for code in codes]
            probabilities = [self.networks.label_head(code) for code in codes]
            consistency = consistency_loss(features, probabilities, temperatures)
            return self.networks.reconstruction_loss(codes, batch) + consistency

        return self._in_batches(loss, epochs)

    def fine_tune(self, epochs: int, n_clusters: int, seed: int) -> Iterator[float]:
        """Train the network to predict, in each view, the k-means clusters of its features.

        Each epoch is one optimiser step on all samples. The loss of each epoch is yielded.
        """
        if not epochs:
            return
        partitions = [
            kmeans(minmax_scale(features), n_clusters, seed, KMEANS_STARTS, greedy=True)
            for features in self._features()
        ]
        for _ in range(epochs):
            pairs = zip(self.networks.encode(self.views), partitions, strict=True)
            losses = [
                fine_tuning_loss(self.networks.label_head(code), clusters)
                for code, clusters in pairs
            ]
            yield self._step(torch.stack(losses).sum())

    @torch.no_grad()
    def mean_probabilities(self) -> Array:
        """Return the (samples, clusters) probabilities, averaged over the views."""
        by_view = [self.networks.label_head(code) for code in self.networks.encode(self.views)]
        return torch.stack(by_view).mean(dim=0).cpu().numpy()

    @torch.no_grad()
    def _features(self) -> list[Array]:
        """Return the features that the network has learned for each view, with rows of length 1."""
        codes = self.networks.encode(self.views)
        return [normalize(self.networks.feature_head(code), dim=1).cpu().numpy() for code in codes]

    def _in_batches(self, loss: Callable[[list[Tensor]], Tensor], epochs: int) -> Iterator[float]:
        """Minimise `loss` batch by batch, and yield the mean loss of each epoch."""
        for _ in range(epochs):
            yield float(np.mean([self._step(loss(batch)) for batch in self._batches()]))

    def _batches(self) -> Iterator[list[Tensor]]:
        """Shuffle the samples, and yield each batch as a list of views.

        The samples that would make an incomplete batch are left out.
        """
        for rows in torch.randperm(len(self.views[0])).split(self.batch_size):
            if len(rows) == self.batch_size:
                yield [view[rows] for view in self.views]

    def _step(self, loss: Tensor) -> float:
        """Run one step of the optimiser on `loss`, and return the loss as a number."""
        self.optimiser.zero_grad()
        loss.backward()
        self.optimiser.step()
        return loss.item()


@contextmanager
def reproducible(seed: int) -> Iterator[None]:
    """Seed PyTorch, enable gradients and set etlbench's number of threads, for a `with` block.

    PyTorch's earlier state is restored afterwards.
    """
    threads = torch.get_num_threads()
    torch.set_num_threads(thread_count())
    try:
        with torch.random.fork_rng(devices=[]), torch.enable_grad():
            torch.default_generator.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
