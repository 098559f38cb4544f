function [V, D, flag] = eigs(A, varargin)
% Takes MATLAB's names and options, returns the eigenvalues in MATLAB's order, and like MATLAB's
% leaves the random generators alone.
leading = {A};
if isnumeric(A)
    n = size(A, 1);
else  % a function is followed by its size
    [leading{2}, n] = deal(varargin{1});
    varargin(1) = [];
end
if ~isempty(varargin) && ~isscalar(varargin{1})  % the B of a generalised problem
    if ~isempty(varargin{1})
        leading{end + 1} = varargin{1};
    end
    varargin(1) = [];
end
usual = {min(6, n), 'lm'};
varargin(end + 1:2) = usual(numel(varargin) + 1:2);
[count, sigma] = varargin{1:2};
options = octave_options(varargin(3:end));
if ~isfield(options, 'v0')
    options.v0 = 0.5 + mod((1:n)' .^ 2 * sqrt(2), 1);
end

is_symmetric = isfield(options, 'issym') && options.issym;
if isnumeric(A)
    is_symmetric = isreal(A) && issymmetric(A, 1e3 * eps(class(A)));
    if is_symmetric  % but for rounding, which Octave's own does not forgive
        leading{1} = (A + A') / 2;
    end
end
if ischar(sigma)
    sigma = octave_name(lower(sigma), is_symmetric);
end
octave_eigs = getappdata(0, 'octave_eigs');
[V, D, flag] = octave_eigs(leading{:}, count, sigma, options);
values = diag(D);
order = matlab_order(values, sigma);
[V, values] = deal(V(:, order), values(order));
D = full(diag(values));
if nargout < 2
    V = values;
end
end

function name = octave_name(name, is_symmetric)
% Octave has one pair of names for symmetric matrices, and another for the rest.
switch name
    case {'largestreal', 'la', 'lr'}
        name = merge(is_symmetric, 'la', 'lr');
    case {'smallestreal', 'sa', 'sr'}
        name = merge(is_symmetric, 'sa', 'sr');
    otherwise
        names = struct('largestabs', 'lm', 'smallestabs', 'sm', 'bothendsreal', 'be', ...
                       'largestimag', 'li', 'smallestimag', 'si');
        if isfield(names, name)
            name = names.(name);
        end
end
end

function options = octave_options(given)
% From a struct, or from MATLAB's pairs of a name and a value.
options = struct();
if ~isempty(given) && isstruct(given{1})
    options = given{1};
    given(1) = [];
end
names = struct('tolerance', 'tol', 'maxiterations', 'maxit', 'subspacedimension', 'p', ...
               'startvector', 'v0', 'display', 'disp', 'isfunctionsymmetric', 'issym', ...
               'ischolesky', 'cholB', 'choleskypermutation', 'permB');
for place = 1:2:numel(given)
    name = lower(given{place});
    if isfield(names, name)
        options.(names.(name)) = given{place + 1};
    elseif ~any(strcmp(name, {'failuretreatment', 'issymmetricdefinite'}))
        error('eigs: it has no option ''%s''', given{place});
    end
end
end

function order = matlab_order(values, sigma)
if isnumeric(sigma)
    [~, order] = sort(abs(values - sigma));
    return
end
switch sigma
    case 'lm'
        [~, order] = sort(-abs(values));
    case 'sm'
        [~, order] = sort(abs(values));
    case {'la', 'lr'}
        [~, order] = sort(-real(values));
    case {'sa', 'sr'}
        [~, order] = sort(real(values));
    otherwise
        order = 1:numel(values);
end
end
