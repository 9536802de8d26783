function index = find_names(known, names, kind)
%FIND_NAMES Where a name, or each of several, is among the KNOWN ones. KIND is such as 'emitter'.

    MOST_SHOWN = 40;

    if ~(ischar(names) || iscellstr(names) || isstring(names))
        error('vvlc:usage', 'give the %s by its name, or several in a cell array', kind);
    end
    names = reshape(cellstr(names), [], 1);
    [is_known, index] = ismember(names, known);
    index = index(:);
    if ~all(is_known)
        name = names{find(~is_known, 1)};
        listing = strjoin(reshape(known(1:min(end, MOST_SHOWN)), 1, []), ', ');
        if isempty(known)
            listing = 'none';
        elseif numel(known) > MOST_SHOWN
            listing = sprintf('%s and %d more', listing, numel(known) - MOST_SHOWN);
        end
        error('vvlc:usage', 'there is no %s ''%s''%s\n%ss: %s', kind, name, guess(name, known), kind, listing);
    end
    sorted = sort(index);
    twice = sorted(diff(sorted) == 0);
    if ~isempty(twice)
        error('vvlc:usage', '''%s'' is given twice, but a matrix has each %s once', known{twice(1)}, kind);
    end
end

function text = guess(name, known)
% The name that shares most pairs of letters. In a town, the devices of the same actor come first.
    pairs = @(word) 256 * double([' ', word]) + double([word, ' ']);
    wanted = pairs(name);
    likeness = cellfun(@(word) numel(intersect(pairs(word), wanted)) / max(numel(word) + 1, numel(wanted)), known);
    actor = [strtok(name, '/'), '/'];
    [best, at] = max(likeness + strncmp(known, actor, numel(actor)));
    text = '';
    if best >= 0.5
        text = sprintf('; did you mean ''%s''?', known{at});
    end
end
