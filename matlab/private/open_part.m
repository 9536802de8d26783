function [trace, source] = open_part(path, pairs)
%OPEN_PART The part of a trace that the options of VVLC_LOAD in PAIRS ask for, before its snapshots are read.
%   TRACE                                   the attributes, and the datasets that are not over run and time
%   SOURCE.names                            those that are
%   SOURCE.read(NAME, RUNS, TIMES, PLACES)  one of them, by indices into TRACE.run and TRACE.time. PLACES is
%                                           optional, and is a range along its third axis.

    NEWEST_VERSION = 2;

    options = parse_options(pairs);
    file = open_trace(path, NEWEST_VERSION);
    trace = file.attributes;

    done = double(file.read('snapshots_done'));
    time_count = file.lengths.time;
    if isfield(trace, 'complete')
        trace.complete = trace.complete ~= 0;
    else
        trace.complete = all(done == time_count);
    end
    if trace.complete
        done(:) = time_count;
    else
        warning('vvlc:partial', '%s is partial: %d of %d snapshots are finished, and only those are loaded', ...
                path, sum(done), numel(done) * time_count);
        done = done(done > 0);
        time_count = max([0; done(:)]);
        file = with_finished_lists(file, done(:));
    end
    runs = indices(options, 'runs', numel(done));
    times = indices(options, 'times', time_count);

    names = fieldnames(file.axes)';
    per_run = cellfun(@(name) strcmp(file.axes.(name){1}, 'run'), names);
    per_snapshot = per_run & cellfun(@(name) any(strcmp(file.axes.(name), 'time')), names);
    for k = find(~per_snapshot)
        values = read_whole(file, names{k});
        if per_run(k)
            shape = size(values);
            values = reshape(values(runs, :), [numel(runs), shape(2:end)]);
        end
        trace.(names{k}) = values;
    end
    trace.time = trace.time(times, 1);

    source.names = chosen_datasets(options, names(per_snapshot));
    trace.axes = rmfield(file.axes, setdiff(names(per_snapshot), source.names));
    if any(isfield(file.lengths, {'lit', 'seen'}))
        trace.dark = file.dark;
    end
    done = done(:);
    source.read = @(name, some_runs, some_times, varargin) ...
        read_snapshots(file, name, done, runs(some_runs, 1), times(some_times, 1), varargin{:});
end

function file = with_finished_lists(file, done)
% In a partial trace the datasets along a list may differ in length, but each holds the finished snapshots.
    for list = {'lit', 'lit_part', 'seen'}
        if isfield(file.lengths, list{1})
            counts = read_snapshots(file, [list{1}, '_count'], done, (1:numel(done))', (1:max([0; done]))');
            file.lengths.(list{1}) = max([1; counts(:)]);
        end
    end
end

function options = parse_options(pairs)
    options = struct();
    for k = 1:2:numel(pairs)
        if k == numel(pairs) || ~any(strcmpi(pairs{k}, {'runs', 'times', 'datasets'}))
            error('vvlc:usage', 'the options are ''runs'', ''times'' and ''datasets'', each followed by its value');
        end
        options.(lower(char(pairs{k}))) = pairs{k + 1};
    end
end

function chosen = indices(options, name, count)
% The column of indices that the option NAME asks for, or else all.
    chosen = 1:count;
    if isfield(options, name)
        chosen = options.(name);
    end
    if islogical(chosen)
        chosen = find(chosen);
    end
    if ~isnumeric(chosen) || ~all(chosen(:) >= 1 & chosen(:) <= count & chosen(:) == round(chosen(:)))
        error('vvlc:usage', '''%s'' must be indices from 1 to %d', name, count);
    end
    chosen = double(chosen(:));
end

function names = chosen_datasets(options, available)
    names = available;
    if isfield(options, 'datasets')
        names = reshape(cellstr(options.datasets), 1, []);
        for list = {'lit_', 'seen_'}
            is_listed = ismember(strcat(list{1}, names), available);
            names(is_listed) = strcat(list{1}, names(is_listed));
        end
    end
    unknown = setdiff(names, available);
    if ~isempty(unknown)
        error('vvlc:usage', '''datasets'' has ''%s'', which is none of: %s', unknown{1}, strjoin(available, ', '));
    end
    % A list means nothing without these.
    if any(strncmp(names, 'lit_', 4))
        names = [names, intersect([list_indices(), {'receiver_bandwidth'}], available)];
    end
    if any(strncmp(names, 'seen_', 5))
        names = [names, {'seen_count', 'seen_camera', 'seen_tx'}];
    end
    names = reshape(unique(names, 'stable'), 1, []);
end

function shape = shape_of(file, name)
% The size of a dataset as it is read. Both programs reverse HDF5's axes.
    shape = fliplr(cellfun(@(axis) file.lengths.(axis), reshape(file.axes.(name), 1, [])));
end

function values = read_whole(file, name)
% With its axes in the documented order. One axis gives a column.
    values = file.read(name);
    if isnumeric(values)
        shape = [1, shape_of(file, name)];
        % A list's axis may be longer than its finished part.
        values = double(permute(reshape(values(1:prod(shape)), shape), numel(shape):-1:1));
    else
        % An empty axis would otherwise get one empty name.
        values = reshape(cellstr(values), [], 1);
        values = cellfun(@plain_text, values(1:shape_of(file, name), 1), 'UniformOutput', false);
    end
end

function values = read_snapshots(file, name, done, runs, times, places)
% A dataset over run and time, which come last when it is read. Each run is NaN after its DONE snapshots.
    shape = shape_of(file, name);
    inner = shape(1:end - 2);
    start = ones(size(inner));
    if nargin > 5
        [start(end), inner(end)] = deal(places(1), numel(places));
    end
    if isempty(runs) || isempty(times) || any(inner == 0)
        values = zeros([numel(runs), numel(times), fliplr(inner)]);
        return
    end
    first = [min(times), min(runs)];
    count = [max(times), max(runs)] - first + 1;
    values = file.read(name, [start, first], [inner, count]);
    values = reshape(values, [prod(inner), count]);
    values = reshape(values(:, times - first(1) + 1, runs - first(2) + 1), [inner, numel(times), numel(runs)]);
    values = double(permute(values, numel(shape):-1:1));
    unfinished = bsxfun(@gt, times', done(runs, 1));
    if any(unfinished(:))
        values(repmat(unfinished(:), prod(inner), 1)) = NaN;
    end
end
