"""MFLVC's training, literally and with PyTorch's defaults. It imports nothing of etlbench."""

from itertools import combinations, pairwise

import numpy as np
import torch
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans


def scaled(columns):
    return (columns - columns.min(0)) / np.maximum(np.ptp(columns, 0), 1e-300)


def network(widths):
    layers = [torch.nn.Linear(*pair) for pair in pairwise(widths)]
    with_relus = [step for layer in layers for step in (layer, torch.nn.ReLU())]
    return torch.nn.Sequential(*with_relus[:-1])


def con(A, B, tau):
    u, n = torch.cat([A, B]), len(A)
    u = u / u.norm(dim=1, keepdim=True)
    s = u @ u.T / tau
    positives = torch.cat([s.diagonal(n), s.diagonal(-n)])
    return ((s.exp().sum(1) - s.diagonal().exp()).log() - positives).mean()


def bal(Q):
    return np.log(Q.shape[1]) + (Q.mean(0) * Q.mean(0).log()).sum()


def mflvc(views, k, layers, epochs, batch_size=256, seed=0, dtype=torch.float64):
    """The mean of the views' Q, and each epoch's loss."""
    torch.manual_seed(seed)
    X = [torch.tensor(scaled(view), dtype=dtype) for view in views]
    encoders = [network([x.shape[1], *layers]) for x in X]
    decoders = [network([*layers[::-1], x.shape[1]]) for x in X]
    to_H, to_Q = network([layers[-1], 128]), network([layers[-1], k])
    everything = torch.nn.ModuleList([*encoders, *decoders, to_H, to_Q]).to(dtype)
    optimiser = torch.optim.Adam(everything.parameters(), 0.0003)
    n, curve = len(X[0]), []

    def forward(rows=slice(None)):
        Z = [encoder(x[rows]) for encoder, x in zip(encoders, X, strict=True)]
        H = [to_H(z) / to_H(z).norm(dim=1, keepdim=True) for z in Z]
        return Z, H, [to_Q(z).softmax(1) for z in Z]

    def step(loss):
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        return loss.item()

    for epoch in range(epochs[0] + epochs[1]):
        size, losses = min(batch_size, n), []
        for rows in torch.randperm(n)[: n // size * size].reshape(-1, size):
            Z, H, Q = forward(rows)
            loss = sum(((decoders[v](Z[v]) - X[v][rows]) ** 2).mean() for v in range(len(X)))
            for v, w in combinations(range(len(X)), 2) if epoch >= epochs[0] else []:
                loss = loss + con(H[v], H[w], 0.5) + con(Q[v].T, Q[w].T, 1) + bal(Q[v]) + bal(Q[w])
            losses.append(step(loss))
        curve.append(np.mean(losses))

    kmeans = KMeans(k, n_init=100, random_state=seed)
    partitions = [kmeans.fit_predict(scaled(H.detach().numpy())) for H in forward()[1]]
    for _ in range(epochs[2]):
        loss = 0
        for Q, clusters in zip(forward()[2], partitions, strict=True):
            agreement = np.eye(k)[clusters].T @ np.eye(k)[Q.argmax(1)]
            targets = linear_sum_assignment(-agreement)[1][clusters]
            loss = loss + (Q.exp().sum(1).log() - Q[range(n), targets]).mean()
        curve.append(step(loss))
    return (sum(forward()[2]) / len(X)).detach().numpy(), curve
