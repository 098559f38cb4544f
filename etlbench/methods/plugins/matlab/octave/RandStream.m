classdef RandStream < handle
% A stream of random numbers. Whatever generator is named, the numbers are Octave's own.

properties
    Type
    Seed
end

properties (Access = private)
    % Those of rand and randn. It is empty for the global stream, whose states are Octave's.
    states
end

methods
    function stream = RandStream(type, varargin)
        options = inputParser();
        options.KeepUnmatched = true;
        options.addParameter('Seed', 0);
        options.parse(varargin{:});
        [stream.Type, stream.Seed] = deal(type, options.Results.Seed);
        if ischar(stream.Seed)  % 'shuffle' takes the run's seed, so that the run can be repeated
            stream.Seed = getappdata(0, 'etlbench_seed');
        end
        stream.states = {rand('state'), randn('state')};
        reset(stream);
    end

    function reset(stream, seed)
        if nargin > 1
            stream.Seed = seed;
        end
        draw(stream, @() rng(stream.Seed, 'twister'));
    end

    function values = rand(stream, varargin)
        values = draw(stream, @() rand(varargin{:}));
    end

    function values = randn(stream, varargin)
        values = draw(stream, @() randn(varargin{:}));
    end

    function values = randi(stream, varargin)
        values = draw(stream, @() randi(varargin{:}));
    end

    function values = randperm(stream, varargin)
        values = draw(stream, @() randperm(varargin{:}));
    end
end

methods (Access = private)
    function values = draw(stream, generate)
        % Calls it with this stream's states in the place of the global ones.
        if isempty(stream.states)
            values = generate();
            return
        end
        outside = {rand('state'), randn('state')};
        rand('state', stream.states{1});
        randn('state', stream.states{2});
        values = generate();
        stream.states = {rand('state'), randn('state')};
        rand('state', outside{1});
        randn('state', outside{2});
    end
end

methods (Static)
    function stream = create(varargin)
        stream = RandStream(varargin{:});
    end

    function stream = getGlobalStream()
        stream = getappdata(0, 'etlbench_stream');
        if isempty(stream)
            stream = RandStream('mt19937ar', 'Seed', getappdata(0, 'etlbench_seed'));
            stream.states = {};
            setappdata(0, 'etlbench_stream', stream);
        end
    end

    function previous = setGlobalStream(stream)
        previous = RandStream.getGlobalStream();
        if ~isempty(stream.states)
            previous.states = {rand('state'), randn('state')};
            rand('state', stream.states{1});
            randn('state', stream.states{2});
            stream.states = {};
            setappdata(0, 'etlbench_stream', stream);
        end
    end
end
end
