function [count, labels] = graphconncomp(A, varargin)
% The strongly connected components, or with 'Weak', true or 'Directed', false the weak ones.
% They are numbered in the order of their first nodes.
options = inputParser();
options.addParameter('Directed', true);
options.addParameter('Weak', false);
options.parse(varargin{:});
linked = sparse(A ~= 0);
if ~options.Results.Directed
    linked = tril(linked);  % MATLAB reads only the lower triangle
end
if options.Results.Weak || ~options.Results.Directed
    linked = linked | linked';
end
% With a full diagonal, the blocks of the Dulmage-Mendelsohn form are the strong components.
[order, ~, starts] = dmperm(double(linked | speye(size(A))));
count = numel(starts) - 1;
blocks(order) = repelem(1:count, diff(starts));
[~, ~, labels] = unique(accumarray(blocks(:), (1:numel(blocks))', [], @min)(blocks));
labels = labels(:)';
end
