function [values, places] = first_sorted(direction, A, k, varargin)
% The first k of each sorted column, or along a given dimension. NaN comes last in both directions.
dim = max([1, find(size(A) ~= 1, 1)]);
if ~isempty(varargin) && isnumeric(varargin{1})
    dim = varargin{1};
    varargin(1) = [];
end
options = inputParser();
options.addParameter('ComparisonMethod', 'auto');
options.parse(varargin{:});
method = validatestring(options.Results.ComparisonMethod, {'auto', 'real', 'abs'});
if strcmp(method, 'abs') || (strcmp(method, 'auto') && ~isreal(A))
    keys = abs(double(A));
else
    keys = real(double(A));
end
[~, places] = sort(merge(strcmp(direction, 'descend'), -1, 1) * keys, dim);
kept = repmat({':'}, 1, max(ndims(A), dim));
kept{dim} = 1:min(k, size(A, dim));
places = places(kept{:});
% Each value's subscripts are those of its place, but along dim.
subscripts = cell(size(kept));
[subscripts{:}] = ind2sub(size(places), reshape(1:numel(places), size(places)));
subscripts{dim} = places;
values = reshape(A(sub2ind(size(A), subscripts{:})), size(places));
end
