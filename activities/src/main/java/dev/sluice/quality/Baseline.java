package dev.sluice.quality;

import dev.sluice.ledger.CheckLog;
import dev.sluice.ledger.ColumnProfile;
import dev.sluice.ledger.Ledger;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Checks that compare staged rows with what the table's earlier runs staged. */
record Baseline(List<CheckLog.Past> runs) {
  /** The name under which a table's number of rows is profiled. */
  static final String ALL_COLUMNS = "*";

  private static final int RUNS = 20;
  private static final int FEWEST_RUNS_FOR_A_COUNT = 3;
  private static final int FEWEST_ROWS_FOR_A_RATE = 10;

  /** How far something has moved, as a share, and that in words. */
  record Move(double amount, String detail) {
    static final Move NO_BASELINE = new Move(0, "there is too little to compare yet");
  }

  static Baseline before(Ledger ledger, Candidate candidate) {
    return new Baseline(
        ledger
            .checks()
            .past(
                candidate.run().pipeline(),
                candidate.table(),
                candidate.run().window().from(),
                RUNS));
  }

  /** Compares with the median, scaled to the length of this window. */
  Move rowCount(long rows, Window window) {
    double[] expected =
        of(ALL_COLUMNS)
            .mapToDouble(past -> past.profile().rows() * seconds(window) / seconds(past.window()))
            .sorted()
            .toArray();
    if (expected.length < FEWEST_RUNS_FOR_A_COUNT) {
      return Move.NO_BASELINE;
    }
    double usual = expected[expected.length / 2];
    double off = Math.abs(rows - usual) / Math.max(1, usual);
    return new Move(
        off,
        "found %s, which is %s off the usual %s"
            .formatted(
                Words.count(rows, "row"), Words.percent(off), Words.number(Math.round(usual))));
  }

  /** Returns the largest move of any column's null rate. */
  Move drift(List<ColumnProfile> profiles) {
    return profiles.stream()
        .filter(profile -> !profile.column().equals(ALL_COLUMNS))
        .flatMap(profile -> drift(profile).stream())
        .max(Comparator.comparing(Move::amount))
        .orElse(Move.NO_BASELINE);
  }

  private Optional<Move> drift(ColumnProfile now) {
    long rows = of(now.column()).mapToLong(past -> past.profile().rows()).sum();
    if (Math.min(rows, now.rows()) < FEWEST_ROWS_FOR_A_RATE) {
      return Optional.empty();
    }
    double usual = (double) of(now.column()).mapToLong(past -> past.profile().nulls()).sum() / rows;
    double moved =
        Math.round(Math.abs(now.nullRate() - usual) * 1e9)
            / 1e9; // So that 20 points is not over 20.
    return Optional.of(
        new Move(
            moved,
            "%s is null in %s of rows, against %s before"
                .formatted(now.column(), Words.percent(now.nullRate()), Words.percent(usual))));
  }

  private Stream<CheckLog.Past> of(String column) {
    return runs.stream().filter(past -> past.profile().column().equals(column));
  }

  private static double seconds(Window window) {
    return (double) Duration.between(window.from(), window.to()).toSeconds();
  }
}
