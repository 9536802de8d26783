function images = vvlc_images(trace, camera, varargin)
%VVLC_IMAGES What one camera sees, in the same form from a trace of all links and from one of lit links.
%   IMAGES = VVLC_IMAGES(TRACE, 'car/front') takes a struct from VVLC_LOAD, or a path with the options of VVLC_LOAD.
%   IMAGES has the columns time and tx, with the lamps that are ever in sight. Datasets such as pixel_snr_db are over
%   (run, time, tx), and image_centre and image_size over (run, time, tx, uv).
%
%   See also VVLC_LOAD, VVLC_LINK.

    if nargin < 2
        error('vvlc:usage', 'vvlc_images needs a trace and a camera');
    end
    [trace, source] = open_source(trace, varargin);
    if ~isfield(trace, 'run')
        error('vvlc:usage', 'vvlc_images needs the run axis, so call vvlc_unstack after it');
    end
    known = {};
    if isfield(trace, 'camera')
        known = trace.camera;
    end
    number = find_names(known, char(camera), 'camera');
    read = @(name) source.read(name, 1:numel(trace.run), 1:numel(trace.time));
    snapshots = [numel(trace.run), numel(trace.time)];
    names = source.names(~cellfun(@isempty, regexp(source.names, '^(seen_)?(image_|pixel_|camera_bit_rate)')));
    is_listed = isfield(trace, 'seen');
    if isempty(names) || ~any(ismember({'seen_tx', 'image_centre'}, source.names))
        error('vvlc:usage', 'vvlc_images needs ''image_centre'' among the datasets');
    elseif is_listed
        at = find(read('seen_camera') == number - 1);
        listed = read('seen_tx');
        [lamps, ~, column] = unique(listed(at) + 1);
        to = mod(at(:) - 1, prod(snapshots)) + 1 + (column(:) - 1) * prod(snapshots);
    else
        centres = read('image_centre');
        lamps = find(any(reshape(~isnan(centres(:, :, number, :, 1)), prod(snapshots), []), 1));
    end
    images = struct('time', trace.time, 'tx', {trace.tx(lamps(:), 1)});
    % These let VVLC_UNSTACK take the result.
    for name = reshape(fieldnames(trace.axes), 1, [])
        if isequal(trace.axes.(name{1}), {'run'}) && isfield(trace, name{1})
            [images.(name{1}), images.axes.(name{1})] = deal(trace.(name{1}), {'run'});
        end
    end
    if isfield(trace, 'sweep')
        images.sweep = trace.sweep;
    end
    images.uv = trace.uv;
    for name = names
        [stored, width] = deal(read(name{1}), 1 + any(strcmp(trace.axes.(name{1}), 'uv')));
        if is_listed
            values = repmat(trace.dark.(name{1}).dark_value, prod(snapshots) * numel(lamps), width);
            stored = reshape(stored, [], width);
            values(to, :) = stored(at, :);
        else
            values = stored(:, :, number, lamps, :);
        end
        [field, along] = deal(regexprep(name{1}, '^seen_', ''), {'run'; 'time'; 'tx'; 'uv'});
        [images.(field), images.axes.(field)] = deal(reshape(values, [snapshots, numel(lamps), width]), along(1:2 + width));
    end
end
