function link = matrices_of_lists(link, trace, source, tx, rx)
%MATRICES_OF_LISTS Gives LINK the datasets of a trace of all links, in place of the lists of a trace of lit ones.
%   TRACE and SOURCE are from OPEN_SOURCE, and TX and RX are the chosen indices.

    listed = setdiff(source.names(strncmp(source.names, 'lit_', 4)), list_indices());
    if ~isempty(listed)
        [links, parts] = entries(trace, source, tx, rx);
        unfinished = isnan(source.read('lit_count', 1:numel(trace.run), 1:numel(trace.time)));
    end
    for stored = reshape(listed, 1, [])
        name = stored{1}(5:end);
        rest = reshape(trace.axes.(stored{1})(4:end), 1, []);
        lengths = axis_lengths(trace, stored{1});
        is_part = strcmp(trace.axes.(stored{1}){3}, 'lit_part');
        [found, components] = deal(links, 1);
        if is_part
            [found, components] = deal(parts, numel(trace.component));
        end
        shape = [lengths(1:2), components, numel(rx), numel(tx), prod(lengths(4:end))];
        values = dark_values(link, stored{1}, shape);
        values(repmat(unfinished(:), prod(shape(3:end)), 1)) = NaN;
        values = with_entries(values, shape, found, trace, source, stored{1});
        if is_part
            names = [{'component', 'rx', 'tx'}, rest];
        elseif isequal(rest, {'bounce'})
            [values, names] = deal(permute(values, [1, 2, 6, 4, 5, 3]), {'bounce', 'rx', 'tx'});
        else
            [values, names] = deal(reshape(values, [shape([1, 2, 4, 5]), lengths(4:end)]), [{'rx', 'tx'}, rest]);
        end
        link.(name) = values;
        link.axes.(name) = [{'run', 'time'}, names]';
    end
    names = fieldnames(link.axes);
    link.axes = rmfield(link.axes, names(strcmp(names, 'lit') | strncmp(names, 'lit_', 4)));
    link = rmfield(link, intersect({'lit', 'lit_part', 'dark'}, fieldnames(link)));
end

function [links, parts] = entries(trace, source, tx, rx)
% Where the lists have the chosen links. Each row is (run, time, component, rx, tx, place), all from 1.
    [links, parts] = deal({zeros(0, 6)});
    for box = pieces(trace, 'lit_tx')
        [~, emitter] = ismember(source.read('lit_tx', box{:}) + 1, tx);
        [~, detector] = ismember(source.read('lit_rx', box{:}) + 1, rx);
        [at, run, time, place] = places_where(emitter & detector, box);
        links{end + 1} = [run, time, ones(size(at)), column(detector(at)), column(emitter(at)), place];
    end
    links = vertcat(links{:});
    key = @(run, time, place) ((place - 1) * numel(trace.time) + time - 1) * numel(trace.run) + run;
    for box = pieces(trace, 'lit_part_link')
        owner = source.read('lit_part_link', box{:}) + 1;
        component = source.read('lit_part_component', box{:}) + 1;
        [at, run, time, place] = places_where(owner > 0, box);
        near = links(is_within(links, box), :);
        [is_chosen, row] = ismember(key(run, time, column(owner(at))), key(near(:, 1), near(:, 2), near(:, 6)));
        row = column(row(is_chosen));
        parts{end + 1} = [near(row, 1:2), column(component(at(is_chosen))), near(row, 4:5), column(place(is_chosen))];
    end
    parts = vertcat(parts{:});
end

function [at, run, time, place] = places_where(mask, box)
    at = column(find(mask));
    [run, time, place] = ind2sub([numel(box{1}), numel(box{2}), size(mask, 3)], at);
    [run, time] = deal(run + box{1}(1) - 1, time + box{2}(1) - 1);
end

function mask = is_within(rows, box)
    mask = rows(:, 1) >= box{1}(1) & rows(:, 1) <= box{1}(end) & rows(:, 2) >= box{2}(1) & rows(:, 2) <= box{2}(end);
end

function values = column(values)
    values = reshape(values, [], 1);
end

function values = dark_values(link, name, shape)
% The values of the list NAME while every link is dark.
    if isfield(link, 'dark') && isfield(link.dark, name)
        dark = link.dark.(name);
    else
        dark = dark_before_attributes(name);
    end
    values = repmat(dark.dark_value, shape);
    if dark.needs_receiver
        values(repmat(~isfinite(link.receiver_bandwidth(:)), prod(shape(5:end)), 1)) = NaN;
    end
end

function dark = dark_before_attributes(name)
% For traces from before the attribute dark_value. No newer dataset belongs here.
    WITH_RECEIVER = struct('lit_received_power', 0, 'lit_snr_db', -Inf, 'lit_ber', 0.5);

    dark = struct('dark_value', NaN, 'needs_receiver', isfield(WITH_RECEIVER, name));
    if dark.needs_receiver
        dark.dark_value = WITH_RECEIVER.(name);
    elseif ~isempty(regexp(name, '(cir|_gain)$', 'once'))
        dark.dark_value = 0;
    elseif strcmp(name, 'lit_path_loss_db')
        dark.dark_value = Inf;
    end
end

function values = with_entries(values, shape, found, trace, source, name)
% Reads only the places that the chosen links take.
    values = reshape(values, prod(shape(1:5)), shape(6));
    for box = pieces(trace, name)
        near = found(is_within(found, box), :);
        if ~isempty(near)
            places = min(near(:, 6)):max(near(:, 6));
            lengths = [numel(box{1}), numel(box{2}), numel(places)];
            stored = reshape(source.read(name, box{:}, places), prod(lengths), shape(6));
            from = sub2ind(lengths, near(:, 1) - box{1}(1) + 1, near(:, 2) - box{2}(1) + 1, near(:, 6) - places(1) + 1);
            to = num2cell(near(:, 1:5), 1);
            values(sub2ind(shape(1:5), to{:}), :) = stored(from, :);
        end
    end
    values = reshape(values, shape);
end
