"""Each method's update rules, as slowly and literally as possible. It imports nothing of etlbench.

Views have a row per sample. Each function returns the affinity and the number of iterations.
"""

# ruff: noqa: RET503  (a loop over `count` ends only by returning)

from itertools import count

import numpy as np
from numpy.linalg import eigh, norm, solve, svd
from scipy.linalg import solve_sylvester
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from scipy.stats import norm as gaussian
from scipy.stats import zscore


def svt(matrix, threshold):
    U, values, Vh = svd(matrix, full_matrices=False)
    return U * np.maximum(values - threshold, 0) @ Vh


def soft(values, threshold):
    return np.sign(values) * np.maximum(abs(values) - threshold, 0)


def shrink(values, threshold, axis=0):
    lengths = np.sqrt((values**2).sum(axis, keepdims=True))
    return values * np.maximum(1 - threshold / np.maximum(lengths, 1e-300), 0)


def tubal_svt(tensor, threshold, axis):
    slices = np.moveaxis(np.fft.fft(tensor, axis=axis), axis, 0)
    shrunk = np.array([svt(own, threshold) for own in slices])
    return np.fft.ifft(np.moveaxis(shrunk, 0, axis), axis=axis).real


def simplex(row):
    falling = np.sort(row)[::-1]
    shifts = (np.cumsum(falling) - 1) / np.arange(1, len(row) + 1)
    return np.maximum(row - shifts[falling > shifts][-1], 0)


def mean_kernel(view):
    distances = cdist(view, view)
    return np.exp(-((distances / distances.mean()) ** 2))


def median_kernel(view):
    distances = cdist(view, view)
    return np.exp(-((distances / np.median(distances)) ** 2) / 2)


def stochastic(matrix):
    return matrix / matrix.sum(axis=1, keepdims=True)


def normalised(graph):
    return graph / np.sqrt(np.outer(graph.sum(axis=1), graph.sum(axis=1)))


def top(matrix, k):
    return eigh(matrix)[1][:, -k:]


def unit(rows):
    return rows / norm(rows, axis=1, keepdims=True)


def symmetrised(Zs):
    return sum(abs(Z) + abs(Z).T for Z in Zs)


def njw_embedding(affinity, k):
    return unit(top(normalised(affinity), k))


def markov_embedding(P, k):
    values, vectors = np.linalg.eig(P.T)
    roots = np.sqrt(abs(vectors[:, values.real.argmax()]))
    balanced = roots[:, None] * P / roots
    values, vectors = eigh(balanced + balanced.T)
    return unit(vectors[:, np.argsort(-abs(values))[:k]])


def spc(views):
    return median_kernel(views[0]), 0


def mean_p(views):
    return np.mean([stochastic(mean_kernel(view)) for view in views], axis=0), 0


def etlmsc(views, lam, variant="paper", axis=1):
    kernel, mu, cap, group = (
        (mean_kernel, 1e-3, 1e8, axis)
        if variant == "paper"
        else (median_kernel, 1e-2, 1e11, (0, 1))
    )
    P = np.array([stochastic(kernel(view)) for view in views])
    Z = E = Y = 0 * P
    for step in count(1):
        last_Z, last_E = Z, E
        Z = tubal_svt(P - E + Y / mu, 1 / mu, axis)
        E = shrink(P - Z + Y / mu, lam / mu, group)
        Y, mu = Y + mu * (P - Z - E), min(2 * mu, cap)
        if np.abs([Z - last_Z, E - last_E, P - Z - E]).max() < 1e-6:
            return Z.sum(axis=0), step


def ur_etlmsc(views, lam):
    return etlmsc(views, lam, axis=0)


def rmsc(views, lam):
    T = np.array([stochastic(median_kernel(view)) for view in views])
    E, Y, Q, W, mu = 0 * T, 0 * T, 0 * T[0], 0 * T[0], 1e-3
    for step in count(1):
        mean = (Q - W / mu + (T - E - Y / mu).sum(axis=0)) / (len(T) + 1)
        P = np.array([simplex(row) for row in mean])
        Q = svt(P + W / mu, 1 / mu)
        E = soft(T - P - Y / mu, lam / mu)
        Y, W, mu = Y + mu * (P + E - T), W + mu * (P - Q), min(1.9 * mu, 1e10)
        if abs(T - P - E).sum(axis=2).max() < 1e-6:
            return P, step


def coreg(views, lam, variant, k=3):
    L = [normalised(median_kernel(view)) for view in views]
    U = [top(graph, k) for graph in L]
    for _ in range(5):
        if variant == "centroid":
            final = top(sum(own @ own.T for own in U), k)
            U = [top(graph + lam * final @ final.T, k) for graph in L]
        else:
            for v in np.roll(range(len(L)), -1):
                U[v] = top(L[v] + lam * sum(own @ own.T for w, own in enumerate(U) if w != v), k)
            final = U[0]
    return unit(final) @ unit(final).T, 5


def lrr(views, lam):
    X = unit(views[0]).T
    identity = np.eye(X.shape[1])
    Z, W, E, Y, mu = 0 * identity, 0 * identity, 0 * X, 0 * X, 1e-6
    for step in count(1):
        J = svt(Z + W / mu, 1 / mu)
        Z = solve(identity + X.T @ X, X.T @ (X - E + Y / mu) + J - W / mu)
        E = shrink(X - X @ Z + Y / mu, lam / mu)
        if max(abs(X - X @ Z - E).max(), abs(Z - J).max()) < 1e-8:
            return symmetrised([Z]) / 2, step
        Y, W, mu = Y + mu * (X - X @ Z - E), W + mu * (Z - J), min(1.1 * mu, 1e10)


def dimsc(views, lambda_s, lambda_v):
    """For views of full rank, whose Sylvester equations have one solution."""
    A = [unit(view) @ unit(view).T for view in views]
    L = [np.diag(gram.sum(axis=1)) - gram for gram in A]
    H = np.eye(len(A[0])) - 1 / len(A[0])
    Z = [
        solve_sylvester(gram, lambda_s * laplacian, gram)
        for gram, laplacian in zip(A, L, strict=True)
    ]
    for v in [*range(len(A))] * 10:
        others = sum(H @ own.T @ own @ H for w, own in enumerate(Z) if w != v)
        Z[v] = solve_sylvester(A[v], lambda_s * L[v] + lambda_v * others, A[v])
    return symmetrised(Z), 10


class DataTerm:
    """The steps for X_v = X_v Z_v + E_v that LTMSC and t-SVD-MSC share."""

    def __init__(self, views):
        self.X = [unit(view).T for view in views]
        self.Z = np.zeros((len(views), len(views[0]), len(views[0])))
        self.E, self.Y = [0 * X for X in self.X], [0 * X for X in self.X]

    def residual(self, v):
        return self.X[v] - self.X[v] @ self.Z[v] - self.E[v]

    def update_Z(self, v, mu, rho, pull):
        X = self.X[v]
        right = X.T @ (self.Y[v] + mu * (X - self.E[v])) + pull
        self.Z[v] = solve(rho * np.eye(X.shape[1]) + mu * X.T @ X, right)

    def update_E(self, mu, lam):
        parts = [X - X @ Z + Y / mu for X, Z, Y in zip(self.X, self.Z, self.Y, strict=True)]
        self.E = np.split(shrink(np.vstack(parts), lam / mu), np.cumsum([*map(len, parts)])[:-1])

    def sweep(self, G, W, mu, rho, lam):
        for v in range(len(self.X)):
            self.update_Z(v, mu, rho, rho * G[v] - W[v])
            self.update_E(mu, lam)
            self.Y[v] = self.Y[v] + mu * self.residual(v)


def unfolded_svt(tensor, axis, threshold):
    moved = np.moveaxis(tensor, axis, 0)
    return np.moveaxis(svt(moved.reshape(len(moved), -1), threshold).reshape(moved.shape), 0, axis)


def ltmsc(views, lam, variant, max_iter):
    """A fixed number of steps, too few for either penalty to reach its cap."""
    fit = DataTerm(views)
    G, W = np.zeros((2, 3, *fit.Z.shape))  # for the unfoldings by view, by row and by column
    for mu in 1e-4 * 2.0 ** np.arange(max_iter):
        if variant == "released":
            fit.sweep(G[0], W[1], mu, mu, lam)
        else:
            for v in range(len(views)):
                fit.update_Z(v, mu, 3 * mu, (mu * G[:, v] - W[:, v]).sum(axis=0))
            fit.update_E(mu, 1)
            fit.Y = [Y + mu * fit.residual(v) for v, Y in enumerate(fit.Y)]
        for axis in range(3):
            G[axis] = unfolded_svt(fit.Z + W[axis] / mu, axis, lam / mu)
        if variant == "released":
            G[0] = G[0].mT.copy()
        W += mu * (fit.Z - G)
    return symmetrised(fit.Z), max_iter


def tsvd_msc(views, lam):
    fit, mu = DataTerm(views), 1e-4
    G = W = 0 * fit.Z
    for step in count(1):
        fit.sweep(G, W, mu, mu, lam)
        G = tubal_svt(fit.Z + W / mu, 1 / mu, axis=1)
        W = W + mu * (fit.Z - G)
        residuals = [*map(fit.residual, range(len(views))), *(fit.Z - G)]
        if max(norm(residual, np.inf) for residual in residuals) <= 1e-7:
            return symmetrised(fit.Z), step
        mu *= 2


def weighted_sparse_codes(X, weights, Z, alpha):
    d, n = X.shape
    g = alpha / abs(X).sum(axis=0).max()
    mu1, mu2 = alpha / abs(X.T @ X * (1 - np.eye(n))).max(axis=0).min(), alpha
    P, C = np.hstack([X, np.eye(d) / g]), np.vstack([Z, 0 * X])
    thresholds, off_diagonal = np.vstack([weights, np.ones((d, n))]) / mu2, 1 - np.eye(n + d, n)
    Y1, Y2 = 0 * X, 0 * C
    for _ in range(149):
        S = solve(mu1 * P.T @ P + mu2 * np.eye(n + d), P.T @ (mu1 * X + Y1) + mu2 * C - Y2)
        S *= off_diagonal
        C = soft(S + Y2 / mu2, thresholds) * off_diagonal
        Y1, Y2 = Y1 + mu1 * (X - P @ S), Y2 + mu2 * (S - C)
        fits = norm(X - P @ S, axis=0) <= 2e-4 * norm(X - S[n:] / g, axis=0)
        if abs(S - C).max() <= 2e-4 and fits.all():
            break
    return C[:n]


def ecmsc(views, alpha, labels):
    """Two passes, where the first one's partition is `labels`."""
    Z = np.zeros((len(views), len(labels), len(labels)))
    for nu, theta in [(1, 0), (1.2, labels[:, None] != labels)]:
        for v, view in enumerate(views):
            weights = 1 / nu + nu * 0.5 * theta + 0.3 * (abs(Z).sum(axis=0) - abs(Z[v]))
            Z[v] = weighted_sparse_codes(unit(view).T, weights, Z[v], alpha)
    scaled = abs(Z) / (abs(Z).max(axis=1, keepdims=True) + 1e-5)
    return sum(normalised(own + own.T) for own in scaled), 2


def gmc(views, n_neighbors, k=3):
    n, rows = len(views[0]), np.arange(len(views[0]))[:, None]
    squares = [cdist(X, X, "sqeuclidean") for X in (zscore(v, 1, ddof=1) for v in views)]
    nearest = [np.argsort(own, axis=1)[:, 1 : n_neighbors + 2] for own in squares]

    def graph_of(v, costs):
        S, a = np.zeros((n, n)), costs[rows, nearest[v]]
        S[rows, nearest[v]] = np.maximum(stochastic(a[:, -1:] - a), 0)
        return S

    def spectrum(U):
        A = (U + U.T) / 2
        return eigh(np.diag(A.sum(axis=1)) - A)

    U = stochastic(sum(graph_of(v, own) for v, own in enumerate(squares)))
    w, lam, F = np.full(len(views), 1 / len(views)), 1, spectrum(U)[1][:, :k]
    for step in count(1):
        S = np.array([graph_of(v, own - 2 * w[v] * U) for v, own in enumerate(squares)])
        w = 0.5 / norm(U - S, axis=(1, 2))
        costs = lam * cdist(F, F, "sqeuclidean") / (2 * len(S) * w[:, None, None])
        wanted, U = (S - costs).mean(axis=0), np.zeros((n, n))
        for i, allowed in enumerate(S.any(axis=0)):
            U[i, allowed] = simplex(wanted[i, allowed])
        found = connected_components(U > 0, directed=False)[0]
        if found == k:
            return (U + U.T) / 2, step
        lam, F = (2 * lam, spectrum(U)[1][:, :k]) if found < k else (lam / 2, F)


def snf(views, n_neighbors):
    def normalise(matrix):
        identity = np.eye(len(matrix))
        rows = (stochastic(matrix * (1 - identity)) + identity) / 2
        return (rows + rows.T) / 2

    P = []
    for view in views:
        rho = cdist(*[zscore(view, ddof=1)] * 2)
        scales = np.sort(rho)[:, 1 : n_neighbors + 1].mean(axis=1)
        P.append(normalise(gaussian.pdf(rho, 0, 0.5 * (scales[:, None] + scales + rho) / 3)))
    S = [stochastic(own * (own >= np.sort(own)[:, [-n_neighbors]])) for own in P]
    for _ in range(20):
        P = [normalise(s @ (sum(P) - p) @ s.T / (len(P) - 1)) for s, p in zip(S, P, strict=True)]
    return normalise(np.mean(P, axis=0)), 20


def lmvsc(views, alpha, labels):
    """Where k-means finds `labels`, so that the anchors are the classes' means."""

    def coefficients(x, anchors):
        return minimize(
            lambda z: norm(x - z @ anchors) ** 2 + alpha * z @ z,
            np.full(3, 1 / 3),
            jac=lambda z: 2 * anchors @ (z @ anchors - x) + 2 * alpha * z,
            bounds=[(0, 1)] * 3,
            constraints={"type": "eq", "fun": lambda z: z.sum() - 1},
            tol=1e-14,
        ).x

    means = [np.array([view[labels == c].mean(axis=0) for c in range(3)]) for view in views]
    B = np.hstack([[coefficients(x, A) for x in X] for X, A in zip(views, means, strict=True)])
    U = svd(B)[0][:, :3]
    return U @ U.T, 0


def opmc(views, k=3):
    """The authors' factorisation, from the one start that the seed 0 draws."""
    X, losses = [zscore(view, 1, ddof=1) for view in views], []
    labels = np.random.default_rng(0).integers(k, size=len(X[0]))
    C = list(np.random.default_rng(1).random((len(X), k, k)))
    for step in count(1):
        Y, costs = np.eye(k)[labels], 0
        for v, view in enumerate(X):
            left, _, right = svd(C[v].T @ Y.T @ view, full_matrices=False)
            W = left @ right
            C[v] = solve(Y.T @ Y, Y.T @ view @ W.T)
            costs += cdist(view, C[v] @ W, "sqeuclidean")
        labels = costs.argmin(axis=1)
        if step >= 3 and abs(losses[-1] - losses[-2]) < 1e-5 * losses[-1]:
            return labels[:, None] == labels, step
        losses.append(costs.min(axis=1).sum())


def imvc_cbg(views, lam, anchors_per_cluster, k=3):
    def polar(matrix):
        left, _, right = svd(matrix, full_matrices=False)
        return left @ right

    present = [~np.isnan(view[:, :1]) for view in views]
    X = [np.nan_to_num(view / np.maximum(norm(view, axis=1)[:, None], 1e-300)) for view in views]
    alpha, Z = np.full(len(X), 1 / len(X)), np.eye(len(X[0]), k * anchors_per_cluster)
    W, C, J = [np.eye(x.shape[1], k) for x in X], None, []
    for step in count(1):
        if step > 1:
            W = [polar(x.T @ Z @ C.T) for x in X]
        G = sum(a**2 * x @ w for a, x, w in zip(alpha, X, W, strict=True))
        C = polar(G.T @ Z)
        divisors = lam + sum(a**2 * o for a, o in zip(alpha, present, strict=True))
        Z = np.array([simplex(row) for row in G @ C / divisors])
        r = np.array([norm(x - o * (Z @ C.T @ w.T)) for x, o, w in zip(X, present, W, strict=True)])
        alpha = (1 / r) / (1 / r).sum()
        J.append(((alpha * r) ** 2).sum() + lam * norm(Z) ** 2)
        if step == 51 or (step > 1 and abs(J[-2] - J[-1]) < 1e-3 * J[-2]):
            F = unit(svd(Z)[0][:, :k])
            return F @ F.T, step


def rank_graph(distances, k):
    ranks = np.argsort(np.argsort(distances)) - 1
    directed = np.exp(-4 * ranks / k) * ((ranks >= 0) & (ranks < k))
    neighbourhoods = unit(directed + np.eye(len(distances)))
    directed *= neighbourhoods @ neighbourhoods.T
    return directed + directed.T


def pareto_squares(view):
    """The squared distances within a dense view whose features share a unit, with a mean of 1."""
    scaled = view / np.sqrt(view.std(axis=0))
    squares = cdist(scaled, scaled, "sqeuclidean")
    return squares / squares.mean()


def agreements(squares):
    """[v, w]: how close view v finds view w's neighbours, between any pair (0) and its own (1)."""
    n = len(squares[0])
    nearest = [np.argsort(D)[:, 1 : 1 + min(10, n // 4)] for D in squares]
    closeness = np.array(
        [
            [D.sum() / (n * (n - 1)) - np.take_along_axis(D, near, 1).mean() for near in nearest]
            for D in squares
        ]
    )
    return closeness / closeness.diagonal()[:, None] - np.eye(len(squares))


def reliabilities(squares):
    """For views of which at least two agree clearly."""
    if len(squares) == 1:
        return np.ones(1)
    A = agreements(squares)
    return np.clip((np.maximum(A, A.T).max(axis=1) - 1.5 / np.sqrt(len(squares[0]))) / 0.15, 0, 1)


def fused_graph(squares, weights, k):
    return rank_graph(
        sum(w * D / np.sqrt(D.std()) for w, D in zip(weights, squares, strict=True)), k
    )


def knn(views, n_neighbors):
    squares = [*map(pareto_squares, views)]
    return fused_graph(squares, reliabilities(squares), n_neighbors), 0


def cluster_tendency(view, k):
    def mean_eigenvalue(points):
        W = rank_graph(cdist(points, points), k)
        degrees = W.sum(axis=1)
        laplacian = np.eye(len(W)) - W / np.sqrt(np.outer(degrees, degrees))
        return 0.02 + np.linalg.eigvalsh(laplacian)[1:10].mean()

    scaled = (view - view.mean(axis=0)) / np.sqrt(view.std(axis=0))
    spreads = svd(scaled)[1][: len(view) - 1]  # of the principal coordinates
    gaussian = np.random.default_rng(0).standard_normal((len(view), len(spreads)), np.float32)
    return mean_eigenvalue(gaussian * spreads) / mean_eigenvalue(scaled)


def auto(views):
    """For views that agree strongly, and have too few features for PCA to drop any."""
    squares, k = [*map(pareto_squares, views)], min(20, len(views[0]) // 3)
    weights = reliabilities(squares) * [cluster_tendency(view, k) for view in views]
    A, others = agreements(squares), len(views) - 1
    if others > 1 and np.minimum(A, A.T).sum() / len(views) / others > 2 / 3:
        held = A.sum(axis=1) / others
        weights *= (1 + held - held.max()) ** 4
    return fused_graph(squares, weights, k), 0
