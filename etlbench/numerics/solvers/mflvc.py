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
    """NT-Xent: among the rows of both matrices, each should find the same row of the other."""
    rows = normalize(torch.cat([first, second]), dim=1)
    is_itself = torch.eye(len(rows), dtype=torch.bool, device=rows.device)
    similarities = (rows @ rows.T / temperature).masked_fill(is_itself, -torch.inf)
    partners = torch.arange(len(rows), device=rows.device).roll(len(first))
    return cross_entropy(similarities, partners)


def imbalance(probabilities: Tensor) -> Tensor:
    """How far the clusters' shares are from equal, as a Kullback–Leibler divergence."""
    shares = probabilities.mean(dim=0)
    return log(len(shares)) + (shares * shares.log()).sum()


def consistency_loss(
    features: Sequence[Tensor], probabilities: Sequence[Tensor], temperatures: tuple[float, float]
) -> Tensor:
    """Over each pair of views: the contrast of the samples' features, and of the clusters."""
    terms = []
    for v, w in combinations(range(len(features)), 2):
        terms.append(contrastive_loss(features[v], features[w], temperatures[0]))
        terms.append(contrastive_loss(probabilities[v].T, probabilities[w].T, temperatures[1]))
        terms.append(imbalance(probabilities[v]) + imbalance(probabilities[w]))
    return torch.stack(terms).sum()


def matched_targets(probabilities: Tensor, clusters: Array) -> Tensor:
    """The clusters, renamed so that they agree most with the likeliest labels."""
    shared = np.zeros((probabilities.shape[1],) * 2, int)
    np.add.at(shared, (clusters, probabilities.argmax(dim=1).cpu().numpy()), 1)
    names = linear_sum_assignment(shared, maximize=True)[1]
    return torch.as_tensor(names[clusters], device=probabilities.device)


def fine_tuning_loss(probabilities: Tensor, clusters: Array) -> Tensor:
    """As in the released code, the cross-entropy applies a second softmax."""
    return cross_entropy(probabilities, matched_targets(probabilities, clusters))


class Perceptron(nn.Module):
    """Affine layers of these widths, with a ReLU after all but the last."""

    def __init__(self, widths: Sequence[int]) -> None:
        super().__init__()
        steps: list[nn.Module] = []
        for inputs, outputs in pairwise(widths):
            steps += [nn.Linear(inputs, outputs), nn.ReLU(inplace=True)]
        self.layers = nn.Sequential(*steps[:-1])

    def forward(self, rows: Tensor) -> Tensor:
        # On AMD's processors oneDNN multiplies twice as fast as PyTorch's default, MKL.
        if rows.is_cpu and rows.dtype == torch.float32 and torch.backends.mkldnn.is_available():
            return self.layers(rows.to_mkldnn()).to_dense()
        return self.layers(rows)


class Networks(nn.Module):
    """An autoencoder for each view, and two heads on their codes, which the views share."""

    def __init__(
        self, dims: Sequence[int], layers: Sequence[int], n_features: int, n_clusters: int
    ) -> None:
        super().__init__()
        self.encoders = nn.ModuleList(Perceptron([dim, *layers]) for dim in dims)
        self.decoders = nn.ModuleList(Perceptron([*reversed(layers), dim]) for dim in dims)
        self.feature_head = nn.Linear(layers[-1], n_features)
        self.label_head = nn.Sequential(nn.Linear(layers[-1], n_clusters), nn.Softmax(dim=1))

    def encode(self, views: Sequence[Tensor]) -> list[Tensor]:
        return [encoder(view) for encoder, view in zip(self.encoders, views, strict=True)]

    def reconstruction_loss(self, codes: Sequence[Tensor], views: Sequence[Tensor]) -> Tensor:
        parts = zip(self.decoders, codes, views, strict=True)
        return torch.stack([mse_loss(decoder(code), view) for decoder, code, view in parts]).sum()


class Training:
    """Each phase yields its epochs' mean losses. One optimiser serves them all."""

    def __init__(
        self, networks: Networks, views: list[Tensor], batch_size: int, learning_rate: float
    ) -> None:
        self.networks, self.views = networks, views
        self.batch_size = min(batch_size, len(views[0]))
        self.optimiser = torch.optim.Adam(networks.parameters(), learning_rate, fused=True)

    def pretrain(self, epochs: int) -> Iterator[float]:
        def loss(batch: list[Tensor]) -> Tensor:
            return self.networks.reconstruction_loss(self.networks.encode(batch), batch)

        return self._in_batches(loss, epochs)

    def contrast(self, epochs: int, temperatures: tuple[float, float]) -> Iterator[float]:
        def loss(batch: list[Tensor]) -> Tensor:
            codes = self.networks.encode(batch)
            features = [self.networks.feature_head(code) for code in codes]
            probabilities = [self.networks.label_head(code) for code in codes]
            consistency = consistency_loss(features, probabilities, temperatures)
            return self.networks.reconstruction_loss(codes, batch) + consistency

        return self._in_batches(loss, epochs)

    def fine_tune(self, epochs: int, n_clusters: int, seed: int) -> Iterator[float]:
        """Each view's labels are drawn towards the k-means clusters of its features."""
        if not epochs:
            return
        partitions = [
            kmeans(minmax_scale(features), n_clusters, seed, KMEANS_STARTS, greedy=True)
            for features in self._features()
        ]
        for _ in range(epochs):
            pairs = zip(self.networks.encode(self.views), partitions, strict=True)
            losses = [fine_tuning_loss(self.networks.label_head(code), own) for code, own in pairs]
            yield self._step(torch.stack(losses).sum())

    @torch.no_grad()
    def mean_probabilities(self) -> Array:
        """[sample, cluster], in the mean of the views."""
        by_view = [self.networks.label_head(code) for code in self.networks.encode(self.views)]
        return torch.stack(by_view).mean(dim=0).cpu().numpy()

    @torch.no_grad()
    def _features(self) -> list[Array]:
        codes = self.networks.encode(self.views)
        return [normalize(self.networks.feature_head(code), dim=1).cpu().numpy() for code in codes]

    def _in_batches(self, loss: Callable[[list[Tensor]], Tensor], epochs: int) -> Iterator[float]:
        for _ in range(epochs):
            yield float(np.mean([self._step(loss(batch)) for batch in self._batches()]))

    def _batches(self) -> Iterator[list[Tensor]]:
        """Of a new shuffle. The samples that would make an incomplete batch are left out."""
        for rows in torch.randperm(len(self.views[0])).split(self.batch_size):
            if len(rows) == self.batch_size:
                yield [view[rows] for view in self.views]

    def _step(self, loss: Tensor) -> float:
        self.optimiser.zero_grad()
        loss.backward()
        self.optimiser.step()
        return loss.item()


@contextmanager
def reproducible(seed: int) -> Iterator[None]:
    """PyTorch seeded, with gradients, on our number of threads. The caller gets its state back."""
    threads = torch.get_num_threads()
    torch.set_num_threads(thread_count())
    try:
        with torch.random.fork_rng(devices=[]), torch.enable_grad():
            torch.default_generator.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
