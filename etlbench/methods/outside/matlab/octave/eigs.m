function [V, D, flag] = eigs(A, varargin)
% Takes MATLAB's names for the wanted eigenvalues, and returns those in MATLAB's order.
% Octave's own gives the smallest in magnitude last.
is_count = @(value) isnumeric(value) && isscalar(value);
skipped = ~isnumeric(A);  % a function is followed by its size
place = skipped + find(cellfun(is_count, varargin(skipped + 1:end)), 1) + 1;
sigma = 'lm';
if ~isempty(place) && numel(varargin) >= place
    is_symmetric = isnumeric(A) && isreal(A) && issymmetric(A);
    if skipped && isstruct(varargin{end}) && isfield(varargin{end}, 'issym')
        is_symmetric = varargin{end}.issym;
    end
    names = struct('largestabs', 'lm', 'smallestabs', 'sm', 'bothendsreal', 'be', ...
                   'largestreal', merge(is_symmetric, 'la', 'lr'), ...
                   'smallestreal', merge(is_symmetric, 'sa', 'sr'));
    sigma = varargin{place};
    if ischar(sigma) && isfield(names, lower(sigma))
        sigma = varargin{place} = names.(lower(sigma));
    end
end
octave_eigs = getappdata(0, 'octave_eigs');
[V, D, flag] = octave_eigs(A, varargin{:});
values = diag(D);
if strcmpi(sigma, 'sm') || isnumeric(sigma)
    [~, order] = sort(abs(values - merge(ischar(sigma), 0, sigma)));
    [V, values] = deal(V(:, order), values(order));
end
D = full(diag(values));
if nargout < 2
    V = values;
end
end
