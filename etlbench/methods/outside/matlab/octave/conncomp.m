function [labels, sizes] = conncomp(G)
% The connected components of a graph from graph.m.
[~, labels] = graphconncomp(G.adjacency, 'Weak', true);
sizes = accumarray(labels(:), 1)';
end
