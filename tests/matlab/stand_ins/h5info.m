function info = h5info(path)
% Stands in for MATLAB's, from the copy of the trace that the test made with h5py.
    copy = load([path, '.mat']);
    info.Attributes = struct('Name', fieldnames(copy.attributes));
    spaces = cellfun(@(shape) struct('Size', double(shape)), struct2cell(copy.shapes), 'UniformOutput', false);
    info.Datasets = struct('Name', fieldnames(copy.shapes), 'Dataspace', spaces);
end
