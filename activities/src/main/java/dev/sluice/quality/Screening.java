package dev.sluice.quality;

import dev.sluice.ledger.Account;
import dev.sluice.ledger.Delivery;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * What the row rules made of a staged table.
 *
 * @param windows the intervals whose records are replaced
 * @param kept the rows to publish
 * @param accounts from the source up to and including this table
 * @param bad gives the lineage and {@code reason} of the records to quarantine, if there are any
 * @param mismatch present if the SQL did not give each record once
 */
public record Screening(
    List<Window> windows,
    Input.Staged kept,
    SortedMap<Delivery, Account> accounts,
    Optional<Query> bad,
    LineageCheck.@Nullable Mismatch mismatch) {}
