function G = graph(A, varargin)
% Only what conncomp(graph(A)) needs: an undirected graph from its adjacency matrix.
if ~(issquare(A) && iscellstr(varargin))
    error('graph: under Octave it takes only an adjacency matrix');
elseif any(strcmpi(varargin, 'upper'))
    A = triu(A);
elseif any(strcmpi(varargin, 'lower'))
    A = tril(A);
end
G = struct('adjacency', A);
end
