function etlbench_main()
% Calls a method for each seed. transfer.py writes the request into the working folder, and reads
% the replies from it. This file runs under both MATLAB and Octave.
workspace = [pwd filesep];
number = 1;
try
    request = decoded(load([workspace 'request.mat']));
    inputs = {read_views(workspace, request.views), request.k, request.params};
    prepare(request);
    inputs = accepted(inputs, request);
    method = str2func(request.name);
    known = strsplit(path, pathsep);
    for number = 1:numel(request.seeds)
        before = seed_generators(request.seeds(number));
        notice_complex_comparisons('on');
        timer = tic;
        out = method(inputs{:});
        reply = struct('seconds', toc(timer), 'is_random', request.is_random);
        notice_complex_comparisons('off');
        if isempty(reply.is_random)
            reply.is_random = ~isequaln(before, generator_states());
        end
        reply.path = encoded(strjoin(setdiff(strsplit(path, pathsep), known), char(10)));
        reply.version = encoded(version);
        send(workspace, number, with_result(reply, out, sprintf('%svalues-%d', workspace, number)));
        if ~reply.is_random
            break
        end
    end
catch problem
    notice_complex_comparisons('off');
    stack = '';
    for frame = problem.stack(:)'
        stack = [stack sprintf('%s\t%d\t%s\n', frame.file, frame.line, frame.name)];
    end
    send(workspace, number, struct('error', encoded(problem.message), 'stack', encoded(stack), ...
                                   'identifier', encoded(problem.identifier)));
end
end

function yes = is_octave()
yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end

function prepare(request)
if is_octave()
    if compare_versions(OCTAVE_VERSION, '7', '<')  % for its rng
        error('etlbench:version', 'it needs Octave 7 or later, and this is %s.', OCTAVE_VERSION);
    end
    crash_dumps_octave_core(false);
    warning('off', 'backtrace');
    warning('off', 'Octave:shadowed-function');
    for package = {'statistics', 'optim'}
        if ~isempty(pkg('list', package{1}))
            pkg('load', package{1});
        end
    end
    setappdata(0, 'octave_eigs', @eigs);  % for octave/eigs.m, which hides it
    addpath(request.octave_folder);
    announce_complex_warning();
else
    maxNumCompThreads(request.threads);
end
addpath(request.folders{:});
cd(request.folders{1});  % authors' code opens its files by relative paths
end

function inputs = accepted(inputs, request)
% Without params, if the function leaves it out.
signature = sprintf('function out = %s(X, k, params)', request.name);
try
    counts = [nargin(request.name), nargout(request.name)];
catch problem
    error('etlbench:signature', '%s. The file must start with `%s`.', problem.message, signature);
end
if any(counts(1) == [0, 1]) || counts(2) == 0
    error('etlbench:signature', 'it must start with `%s`, or leave out only params.', signature);
elseif counts(1) == 2 && request.has_params
    error('etlbench:signature', 'it was given parameters, but takes none. Write `%s`.', signature);
elseif counts(1) == 2
    inputs = inputs(1:2);
end
end

function states = seed_generators(seed)
rng(seed, 'twister');
if is_octave()  % its rng leaves these out
    rande('twister', seed);
    randg('twister', seed);
    randp('twister', seed);
    setappdata(0, 'etlbench_seed', seed);  % for octave/RandStream.m
    setappdata(0, 'etlbench_stream', []);
end
states = generator_states();
end

function states = generator_states()
if is_octave()
    states = {rand('state'), randn('state'), rande('state'), randg('state'), randp('state'), ...
              rand('seed'), randn('seed')};
else
    states = rng;
end
end

function notice_complex_comparisons(state)
% Octave then warns of them, among other things. program.py looks for that in the output.
if is_octave()
    warning(state, 'Octave:language-extension');
end
end

function announce_complex_warning()
% That warning shares its identifier with many others, and its words change between versions. So
% one is provoked, and program.py is told its words.
notice_complex_comparisons('on');
evalc('complex(-1, 1) > 0;');
notice_complex_comparisons('off');
fprintf('etlbench-complex-warning: %s\n', lastwarn());
fflush(stdout);
end

function reply = with_result(reply, out, file)
kinds = {'embedding', 'labels', 'affinity'};
if ~isstruct(out)
    out = struct('labels', {out});
elseif numel(out) ~= 1 || ~any(isfield(out, kinds))
    error('etlbench:result', ['its result is a %d x %d struct with the fields {%s}. Return ' ...
          'one struct with labels, embedding or affinity.'], ...
          size(out, 1), size(out, 2), strjoin(fieldnames(out)', ', '));
end
kinds = kinds(isfield(out, kinds));
[~, first] = max(cellfun(@(kind) ~isempty(out.(kind)), kinds));
values = out.(kinds{first});
if ~(isnumeric(values) || islogical(values))
    error('etlbench:result', 'it gave a %s as its %s. Return an array of numbers.', ...
          class(values), kinds{first});
end
reply.kind = encoded(kinds{first});
reply.shape = size(values);
reply.layout = [issparse(values), ~isreal(values)];
reply.objective = [];
if isfield(out, 'objective') && isnumeric(out.objective) && isvector(out.objective)
    reply.objective = full(real(double(out.objective(:))));
end
write_matrix(file, values);
end

function write_matrix(file, values)
parts = {};
is_complex = ~isreal(values);
if issparse(values)
    [parts{1:2}, values] = find(values);
end
parts{end + 1} = real(double(full(values)));
if is_complex
    parts{end + 1} = imag(values);
end
handle = fopen(file, 'w');
written = cellfun(@(part) fwrite(handle, part, 'double'), parts);
if fclose(handle) ~= 0 || any(written ~= numel(values))
    error('etlbench:disk', 'its result could not be written to %s. Make room there.', file);
end
end

function X = read_views(workspace, layouts)
X = cell(1, size(layouts, 1));
for v = 1:numel(X)
    file = sprintf('%sview-%d', workspace, v);
    handle = fopen(file, 'r');
    [rows, columns, stored] = deal(layouts(v, 1), layouts(v, 2), layouts(v, 3));
    if stored < 0
        X{v} = fread(handle, [rows, columns], 'double');
    else
        entries = fread(handle, [stored, 3], 'double');
        X{v} = sparse(entries(:, 1), entries(:, 2), entries(:, 3), rows, columns);
    end
    fclose(handle);
end
end

function send(workspace, number, reply)
save(sprintf('%sreply-%d.mat', workspace, number), '-v6', '-struct', 'reply');
fclose(fopen(sprintf('%sdone-%d', workspace, number), 'w'));
end

function bytes = encoded(text)
if is_octave()
    bytes = uint8(text);
else
    bytes = unicode2native(text, 'UTF-8');
end
end

function value = decoded(value)
% Turns bytes into text, at any depth.
if isa(value, 'uint8') && isempty(value)
    value = '';
elseif isa(value, 'uint8') && is_octave()
    value = char(value);
elseif isa(value, 'uint8')
    value = native2unicode(value, 'UTF-8');
elseif iscell(value)
    value = cellfun(@decoded, value, 'UniformOutput', false);
elseif isstruct(value)
    value = structfun(@decoded, value, 'UniformOutput', false);
end
end
