function out = mean_graph(X, k, params)
% A method of one's own: the mean of the views' nearest-neighbour graphs.
% etlbench embeds the affinity and runs k-means, so k is not needed here.
%
% etlbench.display_name: Mean graph
% etlbench.defaults: {neighbours: 10}
% etlbench.search_space: {neighbours: [5, 10, 20, 40], preprocess: [none, l2, zscore]}
n = size(X{1}, 1);
out.affinity = sparse(n, n);
for v = 1:numel(X)
    products = full(X{v} * X{v}');
    distances = diag(products) + diag(products)' - 2 * products;
    distances(1:n + 1:end) = Inf;
    [~, nearest] = mink(distances, params.neighbours);
    samples = repmat(1:n, size(nearest, 1), 1);
    out.affinity = out.affinity + sparse(nearest, samples, 1 / numel(X), n, n);
end
end
