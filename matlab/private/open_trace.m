function file = open_trace(path, newest_version)
%OPEN_TRACE Open a trace with what this program has, after checking that it is one.
%   FILE.attributes                 a struct of the root attributes
%   FILE.axes.(NAME)                the names of a dataset's axes, in the documented order
%   FILE.dark.(NAME)                the dark_value of a dataset of links, and whether that needs_receiver
%   FILE.lengths.(AXIS)             the length of an axis
%   FILE.read(NAME, START, COUNT)   as h5read; START and COUNT are optional

    [handle, cause] = fopen(path, 'r');
    if handle < 0
        error('vvlc:unreadable', 'cannot read %s: %s', path, cause);
    end
    signature = fread(handle, [1, 8]);
    fclose(handle);
    if ~isequal(signature, [137, double('HDF'), 13, 10, 26, 10])
        error('vvlc:notATrace', '%s is not a vvlc trace', path);
    end

    % Octave's load is slower than a job's flushes. On Windows, the lock that h5read takes would stop the job.
    has_h5read = exist('h5read', 'file');
    source = path;
    remover = [];
    if is_being_written(path) && (ispc() || ~has_h5read)
        source = still_copy(path);
        remover = onCleanup(@() delete(source));
    end
    if has_h5read
        [attributes, open] = deal(attributes_by_h5readatt(source), @open_with_h5read);
    else
        [attributes, open] = deal(root_attributes(source), @open_with_load);
    end
    % Before Octave's load, which a newer layout may defeat.
    check_version(attributes, path, newest_version);
    try
        file = describe(open(source), attributes);
    catch failure
        error('vvlc:unreadable', '%s is damaged, too large for the memory, or not a vvlc trace: %s', ...
              path, failure.message);
    end
    file.remover = remover;
    check_version(file.attributes, path, newest_version);
    if ~all(isfield(file.axes, {'run', 'time', 'tx', 'rx', 'snapshots_done'}))
        error('vvlc:notATrace', '%s is not a vvlc trace', path);
    end
end

function found = is_being_written(path)
% The job that writes a.partial.h5 has its lock on .a.h5.lock.
    [folder, name, extension] = fileparts(path);
    target = regexprep([name, extension], '\.partial(\.[^.]*)?$', '$1');
    found = ~strcmp(target, [name, extension]) && isfile(fullfile(folder, ['.', target, '.lock']));
end

function check_version(attributes, path, newest_version)
    if isfield(attributes, 'software') && strncmp(attributes.software, 'vvlc', 4) ...
            && isfield(attributes, 'format_version') && attributes.format_version > newest_version
        error('vvlc:newerVersion', ['%s has format version %d, which is newer than this vvlc_load reads ', ...
              '(up to %d); take vvlc_load from a newer vvlc'], path, attributes.format_version, newest_version);
    end
end

function file = describe(file, attributes)
% Adds the attributes, axes and lengths. The dataset metadata has all but the attribute complete.
    file.dark = struct();
    if file.has('metadata')
        metadata = jsondecode(plain_text(char(file.read('metadata'))));
        % A user may have removed some.
        names = fieldnames(metadata.axes);
        file.axes = rmfield(metadata.axes, names(~cellfun(file.has, names)));
        if isfield(metadata, 'dark')
            file.dark = structfun(@(dark) setfield(dark, 'dark_value', str2double(dark.dark_value)), metadata.dark, ...
                                  'UniformOutput', false);
        end
        for name = setdiff(fieldnames(metadata.attributes), fieldnames(attributes))'
            attributes.(name{1}) = from_metadata(name{1}, metadata.attributes.(name{1}));
        end
    else
        file.axes = first_release_axes(file, attributes);
    end
    file.attributes = attributes;
    for name = fieldnames(file.axes)'
        if isequal(file.axes.(name{1}), name)
            values = file.read(name{1});
            if ischar(values)
                values = num2cell(values, 2);
            end
            file.lengths.(name{1}) = numel(values);
        end
    end
end

function value = from_metadata(name, value)
% Numbers come as lists of texts. A seed may have more digits than a double holds.
    if strcmp(name, 'seed')
        digits = uint64(value{1} - '0');
        value = uint64(0);
        for digit = digits
            value = 10 * value + digit;
        end
    elseif iscell(value)
        value = str2double(value);
    end
end
