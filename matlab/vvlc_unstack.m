function grid = vvlc_unstack(trace)
%VVLC_UNSTACK Turn the run axis into one axis for each swept key, and one for the draw.
%   GRID = VVLC_UNSTACK(TRACE) takes a struct from VVLC_LOAD, VVLC_RUN or VVLC_LINK. With two swept keys, GRID.dc_gain
%   is over (first key, second key, draw, time, rx, tx). Each field sweep_<key> has its values in the scenario's order,
%   and GRID.axes names every axis. Runs that are missing, as from a shard, are NaN, or empty where they would be text.
%
%   See also VVLC_LOAD, VVLC_LINK.

    if nargin < 1 || ~all(isfield(trace, {'axes', 'run', 'draw'}))
        error('vvlc:usage', 'vvlc_unstack needs a struct from vvlc_load that still has its run axis');
    end
    [keys, shape, places, grid] = deal({}, [], zeros(numel(trace.run), 0), trace);
    swept = [];
    if isfield(trace, 'sweep')
        swept = jsondecode(trace.sweep);
    end
    % The combinations count through the values of the last key fastest.
    inner = prod(arrayfun(@(key) numel(key.values), swept));
    for k = 1:numel(swept) + 1
        if k <= numel(swept)
            inner = inner / numel(swept(k).values);
            [keys{k}, numbers] = deal(swept(k).dataset, mod(floor(trace.combination / inner), numel(swept(k).values)));
        else
            [keys{k}, numbers] = deal('draw', trace.draw);
        end
        [~, first, places(:, k)] = unique(numbers);
        [shape(k), grid.(keys{k}), grid.axes.(keys{k})] = deal(numel(first), trace.(keys{k})(first, 1), keys(k));
    end
    rows = (places - 1) * cumprod([1, shape(1:end - 1)])' + 1;
    gone = intersect({'run', 'combination'}, fieldnames(trace));
    grid = rmfield(grid, gone);
    grid.axes = rmfield(grid.axes, gone);
    for name = reshape(setdiff(fieldnames(grid.axes), keys), 1, [])
        own = reshape(grid.axes.(name{1}), 1, []);
        if strcmp(own{1}, 'run') && isfield(trace, name{1})
            [values, blank] = deal(trace.(name{1}), NaN);
            if iscell(values)
                blank = {''};
            end
            lengths = axis_lengths(trace, name{1});
            spread = repmat(blank, prod(shape), prod(lengths(2:end)));
            spread(rows, :) = values(:, :);
            grid.(name{1}) = reshape(spread, [shape, lengths(2:end), 1]);
            grid.axes.(name{1}) = [keys, own(2:end)]';
        end
    end
end
