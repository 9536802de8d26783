function text = as_json(value)
%AS_JSON A value for a scenario. Unlike JSONENCODE, it keeps every digit.

    joined = @(items) strjoin(reshape(items, 1, []), ',');
    list = @(items) ['[', joined(cellfun(@as_json, items, 'UniformOutput', false)), ']'];
    if ischar(value) || (isstring(value) && isscalar(value))
        text = jsonencode(char(value));
    elseif iscell(value)
        text = list(value);
    elseif isempty(value)
        text = 'null';
    elseif ~isvector(value)
        text = list(num2cell(value, 2));
    elseif ~isscalar(value)
        text = list(num2cell(value));
    elseif isstruct(value)
        entry = @(name) [as_json(name), ':', as_json(value.(name))];
        text = ['{', joined(cellfun(entry, fieldnames(value), 'UniformOutput', false)), '}'];
    elseif islogical(value)
        text = mat2str(value);
    elseif isa(value, 'uint64')
        text = sprintf('%u', value);
    elseif isnumeric(value) && isreal(value)
        % The fewest digits that give the number back, so that a single 0.01 is a step of 10 ms.
        for digits = [7, 15, 17]
            text = sprintf('%.*g', digits, value);
            if str2double(text) == value && (digits > 7 || isa(value, 'single'))
                break
            end
        end
    else
        error('vvlc:usage', 'a scenario cannot hold a %s', class(value));
    end
end
