function file = open_with_load(path)
%OPEN_WITH_LOAD Octave's way, which reads every dataset at once. See OPEN_TRACE.

    % A job that is still writing holds a lock on its trace.
    LOCKING = 'HDF5_USE_FILE_LOCKING';
    if isempty(getenv(LOCKING))
        setenv(LOCKING, 'FALSE');
        restorer = onCleanup(@() unsetenv(LOCKING));
    end
    datasets = load('-hdf5', make_absolute_filename(tilde_expand(path)));
    file.names = fieldnames(datasets)';
    file.shape = @(name) size(datasets.(name), 1:rank_of(name));
    file.read = @(name, varargin) part(datasets.(name), varargin{:});
end

function rank = rank_of(name)
% Octave drops the last axes when their length is one, so the array does not tell.
    switch name
        case {'heading', 'speed'}
            rank = 3;
        case {'cir', 'component_gain', 'bounce_gain', 'ray_gain', 'ray_delay'}
            rank = 5;
        case 'component_cir'
            rank = 6;
        otherwise
            rank = 4;
    end
end

function values = part(values, start, count)
    if nargin > 1
        ranges = arrayfun(@(first, number) first:first + number - 1, start, count, 'UniformOutput', false);
        values = values(ranges{:});
    end
end
