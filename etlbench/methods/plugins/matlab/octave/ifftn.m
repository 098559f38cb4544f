function x = ifftn(varargin)
% Real where MATLAB's is; see private/inverse_transform.m.
x = inverse_transform('ifftn', varargin{:});
end
