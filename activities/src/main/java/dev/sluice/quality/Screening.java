package dev.sluice.quality;

import dev.sluice.ledger.Account;
import dev.sluice.ledger.Slice;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;

/**
 * What the row rules made of a staged table.
 *
 * @param windows the time that is to be replaced
 * @param kept the rows to publish
 * @param accounts from the source up to and including this table
 * @param bad gives the lineage and {@code reason} of the records to quarantine, if there are any
 */
record Screening(
    List<Window> windows,
    Input.Staged kept,
    SortedMap<Slice, Account> accounts,
    Optional<Query> bad) {}
