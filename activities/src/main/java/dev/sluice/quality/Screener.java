package dev.sluice.quality;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.Account;
import dev.sluice.ledger.Accounts;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Slice;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Applies a model's row rules, and counts where each record goes. */
record Screener(Warehouse warehouse, Ledger ledger) {
  Screening screen(Candidate candidate) {
    Pipeline pipeline = candidate.pipeline();
    String parent =
        pipeline
            .recordParent(candidate.model())
            .map(model -> model.name().toString())
            .orElse(Accounts.PARSER);
    SortedMap<Slice, Account> before =
        ledger.accounts().in(pipeline.name(), parent, candidate.window());

    if (parent.equals(Accounts.PARSER)) { // Other models may have parsed other sources.
      before.keySet().removeIf(slice -> !candidate.model().sources().contains(slice.source()));
    }
    Verdicts verdicts =
        new Verdicts(
            candidate,
            warehouse.dialect(),
            List.of(Window.ALWAYS),
            candidate.model().isByEventTime() ? noteEventHours(candidate) : List.of());
    SortedMap<Slice, Account> step = count(verdicts);
    Set<Instant> unfit = unfitNeighbours(candidate, add(before, step));
    List<Window> windows = List.of(candidate.window());
    if (!unfit.isEmpty()) {
      windows =
          Window.join(
              pipeline
                  .cadence()
                  .intervals(candidate.window())
                  .filter(interval -> !unfit.contains(interval.from()))
                  .toList());
      verdicts =
          new Verdicts(
              candidate,
              warehouse.dialect(),
              windows,
              Window.join(unfit.stream().map(pipeline.cadence()::intervalAt).toList()));
      step = count(verdicts);
      before.keySet().removeIf(slice -> unfit.contains(slice.interval()));
    }

    List<Query> bad = new ArrayList<>();
    Optional.ofNullable(candidate.staged().malformed())
        .ifPresent(stage -> bad.add(reasons(new Input.Staged(stage), "true")));
    Input.Staged kept = candidate.rows();
    Account total = step.values().stream().reduce(Account.NONE, Account::plus);
    // Most often every row passes, and the wide columns need not be written a second time.
    if (total.published() < total.read() || !unfit.isEmpty()) {
      Input.Staged rejected = warehouse.stage(candidate.owner(), verdicts.rejected());
      kept = warehouse.stage(candidate.owner(), candidate.model().spec(), verdicts.kept(rejected));
      if (total.quarantined() > 0) {
        bad.add(reasons(rejected, "verdict = '" + Verdicts.QUARANTINED + "'"));
      }
    }
    return new Screening(windows, kept, add(before, step), bad.stream().reduce(Screener::unionAll));
  }

  /**
   * Records the hours before anything is published to them, and returns them with any from before.
   */
  private List<Window> noteEventHours(Candidate candidate) {
    Dialect dialect = warehouse.dialect();
    String time = dialect.quote(requireNonNull(candidate.model().spec().timeColumn()));
    String sql =
        "select distinct interval_start, %s as hour_start from %s where %s is not null"
            .formatted(dialect.hourOf(time), dialect.relation(candidate.rows()), time);
    ledger
        .eventHours()
        .add(candidate.model().name(), warehouse.read(Query.of(sql, candidate.rows())));
    return ledger.eventHours().of(candidate.model().name(), candidate.window(), Grain.HOUR);
  }

  /**
   * A window that was widened takes in the intervals of other runs. Any that could not pass this
   * gate is left to its own run, so that it neither slips through nor blocks this one.
   */
  private Set<Instant> unfitNeighbours(Candidate candidate, Map<Slice, Account> accounts) {
    Pipeline pipeline = candidate.pipeline();
    Set<Instant> unfit = new HashSet<>();
    if (!candidate.window().equals(candidate.run().window())) {
      Set<Instant> accepted =
          ledger.checks().acceptances(pipeline.name(), Check.BAD_ROWS, candidate.window()).keySet();
      accounts.forEach(
          (slice, account) -> {
            boolean tooBad =
                account.badShare() > pipeline.maxBadShare() && !accepted.contains(slice.interval());
            if (!candidate.run().window().contains(slice.interval())
                && (tooBad || account.unaccounted() != 0)) {
              unfit.add(slice.interval());
            }
          });
    }
    return unfit;
  }

  private SortedMap<Slice, Account> count(Verdicts verdicts) {
    SortedMap<Slice, Account> counts = new TreeMap<>();
    for (Row row : warehouse.read(verdicts.counts())) {
      if (row.get(1) == null) {
        throw SluiceException.invalid("Its SQL must pass " + Lineage.SQL + " on unchanged.");
      }
      long n = row.count(3);
      Account account =
          switch (row.text(2)) {
            case Verdicts.QUARANTINED -> new Account(n, 0, n, 0, 0);
            case Verdicts.DUPLICATE -> new Account(n, 0, 0, n, 0);
            case Verdicts.FILTERED -> new Account(n, 0, 0, 0, n);
            default -> new Account(n, n, 0, 0, 0);
          };
      counts.merge(new Slice(row.text(0), row.time(1)), account, Account::plus);
    }
    return counts;
  }

  private static SortedMap<Slice, Account> add(
      Map<Slice, Account> before, Map<Slice, Account> step) {
    SortedMap<Slice, Account> after = new TreeMap<>();
    Stream.concat(before.keySet().stream(), step.keySet().stream())
        .forEach(
            slice ->
                after.put(
                    slice,
                    before
                        .getOrDefault(slice, Account.NONE)
                        .then(step.getOrDefault(slice, Account.NONE))));
    return after;
  }

  private Query reasons(Input.Staged stage, String condition) {
    return Query.of(
        "select %s, reason from %s where %s"
            .formatted(Lineage.SQL, warehouse.dialect().relation(stage), condition),
        stage);
  }

  private static Query unionAll(Query first, Query second) {
    return first.withSql(
        first.sql() + " union all " + second.sql(), second.inputs().toArray(Input[]::new));
  }
}
