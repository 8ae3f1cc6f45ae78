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
 * @param badFiles of a drop source, whose interval has files that have nothing to do with each
 *     other: this table's own account of each with a bad record
 * @param bad gives the lineage and {@code reason} of the records to quarantine, if there are any
 * @param mismatch present if the SQL did not give each record once
 */
public record Screening(
    List<Window> windows,
    Input.Staged kept,
    SortedMap<Delivery, Account> accounts,
    List<FileAccount> badFiles,
    Optional<Query> bad,
    LineageCheck.@Nullable Mismatch mismatch) {
  /** The records of one file. */
  public record FileAccount(Delivery delivery, String name, Account account) {}
}
