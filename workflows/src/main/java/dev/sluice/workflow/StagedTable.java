package dev.sluice.workflow;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A reference to rows that await their gate.
 *
 * @param stage the warehouse's name for the rows
 * @param malformed the stage that lists the records which could not be parsed, if there were any
 * @param window the time that the rows cover: the run's window, perhaps widened
 * @param spans the parts of that time, where late events make it patchy
 * @param versions the versions of the table and its inputs, read before the rows were made
 * @param ticket names the build in the ledger, which keeps what the rows were made from
 */
public record StagedTable(
    String stage,
    @Nullable String malformed,
    Window window,
    Map<String, Long> versions,
    long ticket,
    @Nullable List<Window> spans) {}
