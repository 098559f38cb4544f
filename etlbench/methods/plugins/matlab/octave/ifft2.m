function x = ifft2(varargin)
% Real where MATLAB's is; see private/inverse_transform.m.
x = inverse_transform('ifft2', varargin{:});
end
