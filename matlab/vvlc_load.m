function trace = vvlc_load(path, varargin)
%VVLC_LOAD Read a vvlc trace into a struct, in MATLAB or Octave.
%   TRACE = VVLC_LOAD(PATH) has a field for each dataset and each root attribute.
%   Axes are in the documented order, such as TRACE.cir(run, time, rx, tx, delay).
%   Numbers are double, vectors are columns, and names are cell arrays. TRACE.axes names each dataset's axes.
%   In a trace of lit links, TRACE.dark tells VVLC_LINK the values of the links that are left out.
%
%   TRACE = VVLC_LOAD(PATH, NAME, VALUE, ...) keeps only a part:
%     'runs'      indices from 1, or a logical mask, such as 1:10
%     'times'     likewise, into TRACE.time
%     'datasets'  which of those over run and time, such as {'dc_gain'}; {} for none
%   MATLAB reads just that part. Octave has to read the whole file first.
%
%   A partial trace gives the warning vvlc:partial, and only the runs and times that have
%   finished snapshots. If its last run is shorter than the others, that one ends in NaN.
%
%   See also VVLC_LINK, VVLC_LIT_LINKS.

    if nargin < 1 || ~(ischar(path) || isstring(path))
        error('vvlc:usage', 'vvlc_load needs the path of a trace');
    end
    [trace, source] = open_part(char(path), varargin);
    for name = source.names
        trace.(name{1}) = source.read(name{1}, 1:numel(trace.run), 1:numel(trace.time));
    end
end
