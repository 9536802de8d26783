function values = h5read(path, dataset, start, count)
% Stands in for MATLAB's, from the copy of the trace that the test made with h5py. It prints what it is asked for.
    assert(dataset(1) == '/');
    copy = load([path, '.mat']);
    values = copy.datasets.(dataset(2:end));
    if isa(values, 'uint8')
        values = num2cell(char(values), 2);
    end
    if nargin > 2
        assert(isa(start, 'double') && isa(count, 'double') && all(count > 0));
        assert(isequal(size(start), size(count), size(copy.shapes.(dataset(2:end)))));
        printf('h5read %s %s %s\n', dataset, mat2str(start), mat2str(count));
        ranges = arrayfun(@colon, start, start + count - 1, 'UniformOutput', false);
        values = values(ranges{:});
    end
end
