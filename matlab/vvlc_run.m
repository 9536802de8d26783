function trace = vvlc_run(scenario, varargin)
%VVLC_RUN Run a scenario with the vvlc command, and load its trace.
%   TRACE = VVLC_RUN('braking.yaml', 'actors.tx.speed', 10, ...) takes a file or a scene, and keys with their values.
%   A value is a number, a logical, text such as '50 km/h', a vector, a matrix of rows, a cell array or a struct.
%   [] removes a key. A key that starts with -- is a flag of the command, as in '--threads', 2 or '--plot', true.
%   With '--output', PATH the trace is kept.
%
%   The program is the one that the environment variable VVLC names, or else vvlc on the path.
%
%   See also VVLC_LOAD, VVLC_UNSTACK.

    is_text = @(value) ischar(value) || isstring(value);
    if nargin < 1 || ~is_text(scenario) || mod(numel(varargin), 2) || ~all(cellfun(is_text, varargin(1:2:end)))
        error('vvlc:usage', 'vvlc_run needs a scenario, and then keys that are each followed by a value');
    end
    folder = tempname();
    mkdir(folder);
    remover = onCleanup(@() remove(folder));
    [output, words] = deal(fullfile(folder, 'trace.h5'), {'run', '--quiet'});
    for k = 1:2:numel(varargin)
        [key, value] = deal(char(varargin{k}), varargin{k + 1});
        if strcmp(key, '--output')
            output = char(value);
        elseif strncmp(key, '--', 2) && islogical(value)
            words = [words, repmat({key}, 1, all(value))];
        elseif strncmp(key, '--', 2) && is_text(value)
            words{end + 1} = [key, '=', char(value)];
        elseif strncmp(key, '--', 2)
            words{end + 1} = [key, '=', as_json(value)];
        else
            words{end + 1} = ['--set=', key, '=', as_json(value)];
        end
    end
    [status, printed] = execute([words, {['--output=', output], '--', char(scenario)}], fullfile(folder, 'arguments'));
    if status ~= 0
        error('vvlc:run', '%s', strtrim(regexprep(printed, '^error: ', '')));
    elseif ~isempty(strtrim(printed))
        warning('vvlc:run', '%s', strtrim(regexprep(printed, '^warning: ', '')));
    end
    trace = vvlc_load(output);
end

function [status, printed] = execute(words, list)
% No shell sees the user's text. The words go into a file, and the two paths into the environment.
    if any(cellfun(@(word) any(word == 10 | word == 13), words))
        error('vvlc:usage', 'a key or a path must not hold a line break');
    end
    file = fopen(list, 'w', 'native', 'UTF-8');
    fprintf(file, '%s\n', words{:});
    fclose(file);
    program = getenv('VVLC');
    if isempty(program)
        program = 'vvlc';
    end
    setenv('VVLC_PROGRAM', program);
    setenv('VVLC_ARGUMENTS', ['@', list]);
    if ispc()
        % cmd would drop the outer quotes of a line that starts with one.
        [status, printed] = system('cd . && "%VVLC_PROGRAM%" "%VVLC_ARGUMENTS%" 2>&1');
    else
        [status, printed] = system('"$VVLC_PROGRAM" "$VVLC_ARGUMENTS" 2>&1');
    end
    if any(status == [126, 127, 9009])
        printed = sprintf('cannot start %s; name the program with setenv(''VVLC'', PATH)', program);
    end
end

function remove(folder)
    listing = dir(folder);
    for file = reshape(listing(~[listing.isdir]), 1, [])
        delete(fullfile(folder, file.name));
    end
    rmdir(folder);
end
