function [values, places] = mink(varargin)
% The k smallest values.
[values, places] = first_sorted('ascend', varargin{:});
end
