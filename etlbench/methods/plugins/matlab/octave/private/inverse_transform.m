function x = inverse_transform(name, varargin)
% MATLAB's inverse FFT of conjugate-symmetric input is real. Octave's has imaginary rounding errors,
% and since Octave orders complex numbers by modulus, every later comparison goes wrong.
flag = '';
if ischar(varargin{end})
    flag = validatestring(varargin{end}, {'symmetric', 'nonsymmetric'});
    varargin(end) = [];
end
if strcmp(flag, 'symmetric')
    varargin{1} = from_first_half(name, varargin{:});
end
x = builtin(name, varargin{:});
if strcmp(flag, 'symmetric') || is_rounding(x)
    x = real(x);
end
end

function yes = is_rounding(x)
yes = iscomplex(x) && max(abs(imag(x(:)))) <= 1000 * eps(class(x)) * max(abs(real(x(:))));
end

function y = from_first_half(name, y, n, dim)
% With 'symmetric', MATLAB's ifft ignores the second half, which code may therefore leave at zero.
% This gives the input whose transform has that result as its real part.
if ~strcmp(name, 'ifft')
    if ~is_rounding(complex(builtin(name, y)))
        error('%s: under Octave, ''symmetric'' needs input that is conjugate symmetric', name);
    end
    return
end
if nargin < 4
    dim = max([1, find(size(y) ~= 1, 1)]);
end
if nargin < 3 || isempty(n)
    n = size(y, dim);
end
weights = 2 * ((0:n - 1) < n / 2) + ((0:n - 1) == n / 2);
weights(1) = 1;
y = postpad(y, n, 0, dim) .* reshape(weights, [ones(1, dim - 1), n, 1]);
end
