function file = open_with_h5read(path)
%OPEN_WITH_H5READ All that is particular to MATLAB. See OPEN_TRACE.

    info = h5info(path);
    file.attributes = struct();
    for k = 1:numel(info.Attributes)
        name = info.Attributes(k).Name;
        value = h5readatt(path, '/', name);
        if ~isnumeric(value)
            % Depending on the release, text is a char array, a string or a cell.
            value = char(value);
        elseif ~strcmp(name, 'seed')
            value = double(value);
        end
        if isvarname(name)
            file.attributes.(name) = value;
        end
    end
    names = {info.Datasets.Name};
    file.names = names;
    file.shape = @(name) info.Datasets(strcmp(names, name)).Dataspace.Size;
    file.read = @(name, varargin) h5read(path, ['/', name], varargin{:});
end
