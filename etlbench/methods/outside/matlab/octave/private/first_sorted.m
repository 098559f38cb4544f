function [values, places] = first_sorted(direction, A, k, dim)
% The first k of each sorted column, or along dim. NaN comes last in both directions.
if nargin < 4
    dim = max([1, find(size(A) ~= 1, 1)]);
end
[values, places] = sort(A, dim, direction);
if strcmp(direction, 'descend') && any(isnan(A(:)))
    [values, places] = sort(-A, dim);
    values = -values;
end
kept = repmat({':'}, 1, max(ndims(A), dim));
kept{dim} = 1:min(k, size(A, dim));
[values, places] = deal(values(kept{:}), places(kept{:}));
end
