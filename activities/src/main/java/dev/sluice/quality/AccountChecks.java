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
import java.util.ArrayList;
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
    // A whole delivery is an account with no name.
    List<Screening.FileAccount> accounts = new ArrayList<>(screening.badFiles());
    screening
        .accounts()
        .forEach(
            (delivery, account) -> accounts.add(new Screening.FileAccount(delivery, "", account)));
    double worst = accounts.stream().mapToDouble(each -> each.account().badShare()).max().orElse(0);
    List<Screening.FileAccount> culprits = new ArrayList<>();
    for (Screening.FileAccount each : accounts) {
      if (each.account().badShare() > candidate.pipelineAt(each.delivery().interval()).maxBadShare()
          && !(each.name().isEmpty()
              && culprits.stream().anyMatch(file -> file.delivery().equals(each.delivery())))) {
        culprits.add(each);
      }
    }
    List<Delivery> over =
        culprits.stream().map(Screening.FileAccount::delivery).distinct().toList();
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
      List<String> shares = culprits.stream().map(culprit -> describe(culprit, files)).toList();
      detail =
          Words.some(shares, FILES_SHOWN, "; ")
              + ", and the limit is "
              + Words.percent(limit)
              + example(screening, culprits.get(0));
    }
    return new Finding(
        Finding.result(
            candidate, Check.BAD_ROWS, Check.Severity.BLOCK, worst, limit, detail, clock.instant()),
        over.stream().map(Delivery::interval).collect(Collectors.toSet()),
        over);
  }

  private static String describe(Screening.FileAccount culprit, List<RawFile> files) {
    Account account = culprit.account();
    List<String> names =
        culprit.name().isEmpty()
            ? files.stream()
                .filter(file -> file.delivery().equals(culprit.delivery()))
                .map(RawFile::name)
                .toList()
            : List.of(culprit.name());
    return "%s of %s (%s) are bad in %s"
        .formatted(
            Words.number(account.quarantined()),
            Words.count(account.read(), "record"),
            Words.percent(account.badShare()),
            Words.some(names, 1, " "));
  }

  private String example(Screening screening, Screening.FileAccount culprit) {
    Dialect dialect = warehouse.dialect();
    Delivery delivery = culprit.delivery();
    String first =
        "select raw_line, reason from (%s) where source_name = %s and interval_start = %s%s order"
            + " by raw_file, raw_line limit 1";
    return screening.bad().stream()
        .map(
            bad ->
                bad.withSql(
                    first.formatted(
                        bad.sql(),
                        dialect.text(delivery.source()),
                        dialect.timestamp(delivery.interval()),
                        culprit.name().isEmpty()
                            ? ""
                            : " and raw_file = " + dialect.text(culprit.name()))))
        .flatMap(query -> warehouse.read(query).stream())
        .map(row -> ". Line " + row.count(0) + ": " + row.text(1))
        .collect(joining());
  }
}
