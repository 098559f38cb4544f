function x = ifft(varargin)
% Real where MATLAB's is; see private/inverse_transform.m.
x = inverse_transform('ifft', varargin{:});
end
