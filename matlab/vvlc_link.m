function link = vvlc_link(trace, tx, rx, varargin)
%VVLC_LINK The trace of one link or of a MIMO matrix, by name.
%   LINK = VVLC_LINK(TRACE, 'car1/head_left', 'car2/rear') takes a struct from VVLC_LOAD, an emitter and a detector.
%   LINK is a struct of the same form with only these ends, so LINK.dc_gain(1, :) is the gain over time.
%   Cell arrays of names give a matrix, in their order.
%
%   It also works on a trace of lit links. LINK then has the usual names, such as dc_gain and cir. While a link is
%   dark, its gain is 0. Its distance, its angles and its rays' delays are then NaN, since they are not stored.
%
%   LINK = VVLC_LINK(PATH, TX, RX, NAME, VALUE, ...) reads the file, with the options of VVLC_LOAD.
%   MATLAB then reads it piece by piece, and keeps only these links.
%
%   See also VVLC_LOAD, VVLC_LIT_LINKS.

    if nargin < 3
        error('vvlc:usage', 'vvlc_link needs a trace, an emitter and a detector');
    end
    [trace, source] = open_source(trace, varargin);
    chosen = struct('tx', find_names(trace.tx, tx, 'emitter'), 'rx', find_names(trace.rx, rx, 'detector'));
    link = trace;
    link.tx = trace.tx(chosen.tx, 1);
    link.rx = trace.rx(chosen.rx, 1);
    % A camera's lists number the lamps of the whole trace.
    is_seen = strncmp(source.names, 'seen_', 5);
    link.axes = rmfield(link.axes, source.names(is_seen));
    for name = source.names(~strncmp(source.names, 'lit_', 4) & ~is_seen)
        index = repmat({':'}, 1, numel(trace.axes.(name{1})));
        for axis = {'tx', 'rx'}
            index(strcmp(trace.axes.(name{1}), axis{1})) = {chosen.(axis{1})};
        end
        values = zeros(axis_lengths(link, name{1}));
        whole = repmat({':'}, 1, numel(index) - 2);
        for box = pieces(trace, name{1})
            stored = source.read(name{1}, box{:});
            values(box{:}, whole{:}) = stored(index{:});
        end
        link.(name{1}) = values;
    end
    if isfield(trace, 'lit')
        link = matrices_of_lists(link, trace, source, chosen.tx, chosen.rx);
    end
end
