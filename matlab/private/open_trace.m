function file = open_trace(path, newest_version)
%OPEN_TRACE Open a trace with what this program has, after checking that it is one.
%   FILE.attributes                 a struct of the root attributes
%   FILE.names                      a row of the datasets' names
%   FILE.shape(NAME)                the size of a dataset over run and time, with HDF5's axes reversed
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

    has_h5read = exist('h5read', 'file') && exist('h5info', 'file');
    if has_h5read
        file = unless_damaged(@open_with_h5read, path);
        attributes = file.attributes;
    else
        attributes = root_attributes(path);
    end
    % Before Octave's load, which a newer layout may defeat.
    if isfield(attributes, 'software') && strncmp(attributes.software, 'vvlc', 4) ...
            && isfield(attributes, 'format_version') && attributes.format_version > newest_version
        error('vvlc:newerVersion', ['%s has format version %d, which is newer than this vvlc_load reads ', ...
              '(up to %d); take vvlc_load from a newer vvlc'], path, attributes.format_version, newest_version);
    end
    if ~has_h5read
        file = unless_damaged(@open_with_load, path);
        file.attributes = attributes;
    end
    if ~all(ismember({'run', 'time', 'tx', 'rx', 'snapshots_done', 'dc_gain'}, file.names))
        error('vvlc:notATrace', '%s is not a vvlc trace', path);
    end
end

function file = unless_damaged(open, path)
    try
        file = open(path);
    catch failure
        error('vvlc:unreadable', '%s is damaged, too large for the memory, or not a vvlc trace: %s', ...
              path, failure.message);
    end
end
