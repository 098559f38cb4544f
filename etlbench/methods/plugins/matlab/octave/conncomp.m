function [labels, sizes] = conncomp(G, varargin)
% The connected components of a graph from graph.m.
options = inputParser();
options.addParameter('OutputForm', 'vector');
options.parse(varargin{:});
[count, labels] = graphconncomp(G.adjacency, 'Weak', true);
sizes = accumarray(labels(:), 1)';
if strcmp(validatestring(options.Results.OutputForm, {'vector', 'cell'}), 'cell')
    labels = arrayfun(@(component) find(labels == component), 1:count, 'UniformOutput', false);
end
end
