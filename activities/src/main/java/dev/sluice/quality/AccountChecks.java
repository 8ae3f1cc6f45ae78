package dev.sluice.quality;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Account;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.Check;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Warehouse;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The checks of every table that carries records: the account balances, and few are bad. */
record AccountChecks(Warehouse warehouse, Ledger ledger, Clock clock) {
  private static final int FILES_SHOWN = 3;

  /** {@code keptRows} is counted in the rows to be published, apart from the verdicts. */
  List<Finding> run(Candidate candidate, Screening screening, long keptRows) {
    return List.of(balance(candidate, screening, keptRows), badShare(candidate, screening));
  }

  private Finding balance(Candidate candidate, Screening screening, long keptRows) {
    Map<Delivery, Account> accounts = screening.accounts();
    Account total = accounts.values().stream().reduce(Account.NONE, Account::plus);
    long off =
        Math.max(
            accounts.values().stream().mapToLong(account -> Math.abs(account.unaccounted())).sum(),
            Math.abs(total.published() - keptRows));
    String detail = total.equation();
    LineageCheck.Mismatch mismatch = screening.mismatch();
    if (off > 0 || mismatch != null) {
      String how = off > 0 ? total.equation() : requireNonNull(mismatch).example();
      off = off > 0 ? off : requireNonNull(mismatch).records();
      detail =
          "the account is off by %s: %s. The model must give one row for each record: use keep_if in place of WHERE, and no join that drops or multiplies rows"
              .formatted(Words.count(off, "row"), how);
    }
    return new Finding(
        Finding.result(
            candidate,
            Check.ROW_ACCOUNT,
            Check.Severity.BLOCK,
            (double) off,
            0,
            detail,
            clock.instant()),
        Set.of(),
        List.of());
  }

  private Finding badShare(Candidate candidate, Screening screening) {
    Map<Delivery, Account> accounts = screening.accounts();

    double worst = accounts.values().stream().mapToDouble(Account::badShare).max().orElse(0);
    List<Delivery> over =
        accounts.entrySet().stream()
            .filter(
                entry ->
                    entry.getValue().badShare()
                        > candidate.pipelineAt(entry.getKey().interval()).maxBadShare())
            .map(Map.Entry::getKey)
            .toList();
    // Each interval has the limit of its own variables. The result names one that gives the same
    // verdict.
    double limit =
        over.isEmpty()
            ? candidate.variants().stream()
                .mapToDouble(variant -> variant.pipeline().maxBadShare())
                .max()
                .orElseThrow()
            : candidate.pipelineAt(over.get(0).interval()).maxBadShare();
    String detail = "at most " + Words.percent(worst) + " of a file's records are bad";
    if (!over.isEmpty()) {
      List<RawFile> files = ledger.files().in(candidate.pipeline().name(), candidate.window());
      List<String> shares =
          over.stream()
              .map(delivery -> describe(delivery, requireNonNull(accounts.get(delivery)), files))
              .toList();
      detail =
          Words.some(shares, FILES_SHOWN, "; ")
              + ", and the limit is "
              + Words.percent(limit)
              + example(screening, over.get(0));
    }
    return new Finding(
        Finding.result(
            candidate, Check.BAD_ROWS, Check.Severity.BLOCK, worst, limit, detail, clock.instant()),
        over.stream().map(Delivery::interval).collect(Collectors.toSet()),
        over);
  }

  private static String describe(Delivery delivery, Account account, List<RawFile> files) {
    List<String> names =
        files.stream().filter(file -> file.delivery().equals(delivery)).map(RawFile::name).toList();
    return "%s of %s (%s) are bad in %s"
        .formatted(
            Words.number(account.quarantined()),
            Words.count(account.read(), "record"),
            Words.percent(account.badShare()),
            Words.some(names, 1, " "));
  }

  private String example(Screening screening, Delivery delivery) {
    Dialect dialect = warehouse.dialect();
    String first =
        "select raw_line, reason from (%s) where source_name = %s and interval_start = %s order by"
            + " raw_file, raw_line limit 1";
    return screening.bad().stream()
        .map(
            bad ->
                bad.withSql(
                    first.formatted(
                        bad.sql(),
                        dialect.text(delivery.source()),
                        dialect.timestamp(delivery.interval()))))
        .flatMap(query -> warehouse.read(query).stream())
        .map(row -> ". Line " + row.count(0) + ": " + row.text(1))
        .collect(joining());
  }
}
