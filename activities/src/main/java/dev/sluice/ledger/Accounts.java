package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.INTERVAL;
import static dev.sluice.ledger.Fields.PIPELINE;
import static dev.sluice.ledger.Fields.SOURCE;
import static dev.sluice.ledger.Fields.TICKET;

import com.google.common.collect.Iterables;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;

/**
 * The row account of each delivery, from its source up to each step: the parser, then the tables.
 */
public final class Accounts {
  /** The step that turns raw files into records. Every other step is named after its table. */
  public static final String PARSER = "parser";

  private static final Table<Record> ACCOUNTS = Fields.table("accounts");
  private static final Field<String> STEP = Fields.text("step");
  private static final Field<Long> READ = Fields.number("records_read");
  private static final Field<Long> PUBLISHED = Fields.number("published");
  private static final Field<Long> QUARANTINED = Fields.number("quarantined");
  private static final Field<Long> DUPLICATES = Fields.number("duplicates");
  private static final Field<Long> FILTERED = Fields.number("filtered");

  private final DSLContext sql;

  Accounts(DSLContext sql) {
    this.sql = sql;
  }

  /**
   * Removes the accounts of a window that are older than a ticket: those of sources that the step
   * no longer reads.
   */
  public void forgetOlder(String pipeline, String step, Window window, long ticket) {
    sql.deleteFrom(ACCOUNTS)
        .where(Fields.within(pipeline, window), STEP.eq(step), TICKET.lt(ticket))
        .execute();
  }

  /** Returns the intervals in the window of which a table has removed a duplicate. */
  public List<Instant> withDuplicates(String pipeline, TableName table, Window window) {
    return sql.selectDistinct(INTERVAL)
        .from(ACCOUNTS)
        .where(Fields.within(pipeline, window), STEP.eq(table.toString()), DUPLICATES.gt(0L))
        .fetch(INTERVAL);
  }

  /** Stores accounts, except where one with a later ticket is stored already. */
  public void put(
      String pipeline, String step, SortedMap<Delivery, Account> accounts, long ticket) {
    for (var entries : Iterables.partition(accounts.entrySet(), 500)) {
      var insert =
          sql.insertInto(
              ACCOUNTS,
              PIPELINE,
              STEP,
              INTERVAL,
              SOURCE,
              READ,
              PUBLISHED,
              QUARANTINED,
              DUPLICATES,
              FILTERED,
              TICKET);
      for (Map.Entry<Delivery, Account> entry : entries) {
        Account account = entry.getValue();
        insert =
            insert.values(
                pipeline,
                step,
                entry.getKey().interval(),
                entry.getKey().source(),
                account.read(),
                account.published(),
                account.quarantined(),
                account.duplicates(),
                account.filtered(),
                ticket);
      }
      insert
          .onConflict(PIPELINE, STEP, INTERVAL, SOURCE)
          .doUpdate()
          .setAllToExcluded()
          .where(Fields.of(ACCOUNTS, TICKET).le(ticket))
          .execute();
    }
  }

  public SortedMap<Delivery, Account> in(String pipeline, String step, Window window) {
    SortedMap<Delivery, Account> accounts = new TreeMap<>();
    sql.select(SOURCE, INTERVAL, READ, PUBLISHED, QUARANTINED, DUPLICATES, FILTERED)
        .from(ACCOUNTS)
        .where(Fields.within(pipeline, window), STEP.eq(step))
        .forEach(row -> accounts.put(new Delivery(row.value1(), row.value2()), account(row, 2)));
    return accounts;
  }

  /** Returns each source's sum over the window, at whichever of the tables its account ends. */
  public SortedMap<String, Account> totals(String pipeline, List<TableName> tables, Window window) {
    SortedMap<String, Account> totals = new TreeMap<>();
    sql.select(
            SOURCE,
            Fields.total(READ),
            Fields.total(PUBLISHED),
            Fields.total(QUARANTINED),
            Fields.total(DUPLICATES),
            Fields.total(FILTERED))
        .from(ACCOUNTS)
        .where(
            Fields.within(pipeline, window),
            STEP.in(tables.stream().map(TableName::toString).toList()))
        .groupBy(SOURCE)
        .forEach(row -> totals.put(row.value1(), account(row, 1)));
    return totals;
  }

  private static Account account(Record row, int first) {
    long[] counts =
        IntStream.range(first, row.size()).mapToLong(i -> row.get(i, Long.class)).toArray();
    return new Account(counts[0], counts[1], counts[2], counts[3], counts[4]);
  }
}
