function value = h5readatt(path, location, name)
% Stands in for MATLAB's, from the copy of the trace that the test made with h5py.
    assert(strcmp(location, '/'));
    value = load([path, '.mat']).attributes.(name);
    if isa(value, 'uint8')
        value = char(value(:, any(value, 1)));
    end
end
