function [values, places] = maxk(varargin)
% The k largest values.
[values, places] = first_sorted('descend', varargin{:});
end
