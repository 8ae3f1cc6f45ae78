package dev.sluice.quality;

import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.ColumnProfile;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Materialization;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.SqlRenderer;
import dev.sluice.pipeline.Template;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Run;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Runs all of a model's table checks, and its profile, in one query. */
record TableChecks(Warehouse warehouse, Ledger ledger, Clock clock) {
  record Report(long rows, List<Finding> findings, List<ColumnProfile> profiles) {}

  Report run(Candidate candidate, Input.Staged rows) {
    Model model = candidate.model();
    List<Check> checks = checks(candidate, warehouse.dialect());
    Row values = warehouse.read(query(candidate, warehouse.dialect(), rows)).get(0);

    long total = values.count(0);
    List<ColumnProfile> profiles = new ArrayList<>();
    int next = 1 + checks.size();
    for (String column : model.profile()) {
      profiles.add(
          new ColumnProfile(candidate.table(), column, total, total - values.count(next++)));
    }
    if (checks.stream().anyMatch(check -> check.basis() == Check.Basis.ROW_COUNT)) {
      profiles.add(new ColumnProfile(candidate.table(), History.ALL_COLUMNS, total, 0));
    }
    History history =
        profiles.isEmpty() ? new History(List.of()) : History.before(ledger, candidate);
    List<Finding> findings = new ArrayList<>();
    for (int i = 0; i < checks.size(); i++) {
      Check check = checks.get(i);
      History.Move found =
          switch (check.basis()) {
            case ROWS -> measured(check, values.number(1 + i), total);
            case ROW_COUNT -> history.rowCount(total, candidate.run().window());
            case DRIFT -> history.drift(profiles);
          };
      findings.add(judge(candidate, check, found));
    }
    return new Report(total, findings, profiles);
  }

  /** Gives one row: the count, each check's measure, then each profiled column's count. */
  static Query query(Candidate candidate, Dialect dialect, Input.Staged rows) {
    List<String> measures = new ArrayList<>(List.of("count(*)"));
    List<Input> inputs = new ArrayList<>(List.of(rows));
    for (Check check : checks(candidate, dialect)) {
      Query measure =
          new SqlRenderer(candidate.pipeline(), dialect)
              .expression(check.measure(), candidate.spans(), rows);
      measures.add(measure.sql());
      inputs.addAll(measure.inputs());
    }
    candidate
        .model()
        .profile()
        .forEach(column -> measures.add("count(" + dialect.quote(column) + ")"));
    String named =
        IntStream.range(0, measures.size())
            .mapToObj(i -> measures.get(i) + " as measure_" + i)
            .collect(joining(",\n  "));
    return new Query("select\n  " + named + "\nfrom " + dialect.relation(rows), inputs);
  }

  private static List<Check> checks(Candidate candidate, Dialect dialect) {
    return Stream.concat(builtIn(candidate, dialect).stream(), candidate.model().checks().stream())
        .toList();
  }

  /** What the materialisation needs to hold, if a rerun is to replace and not add. */
  private static List<Check> builtIn(Candidate candidate, Dialect dialect) {
    Model model = candidate.model();
    String place = model.sql().place();
    String time = model.spec().timeColumn();
    if (model.materialization() == Materialization.MERGE) {
      Check unique = Check.unique(Check.MERGE_KEY, place, model.key());
      String lacking =
          model.key().stream()
              .map(column -> dialect.quote(column) + " is null")
              .collect(joining(" or "));
      Template measure =
          new Template(
              place, unique.measure().text() + " + count(case when " + lacking + " then 1 end)");
      return List.of(
          new Check(
              Check.MERGE_KEY,
              Check.Severity.BLOCK,
              measure,
              unique.meaning() + " or lack one",
              0,
              false));
    }
    if (model.materialization() == Materialization.WINDOW && time != null) {
      String inside =
          model.isByEventTime()
              ? dialect.quote(time) + " is not null"
              : dialect.within(time, candidate.spans());
      Template outside =
          new Template(place, "count(*) - count(case when " + inside + " then 1 end)");
      String meaning =
          "rows whose "
              + time
              + " is outside the window, which a coarser grain or 'partitions' would allow";
      return List.of(new Check(Check.IN_WINDOW, Check.Severity.BLOCK, outside, meaning, 0, false));
    }
    return List.of();
  }

  private static History.Move measured(Check check, double measured, long rows) {
    double value = check.share() && rows > 0 ? measured / rows : measured;
    String meaning =
        measured == 1
            ? check
                .meaning()
                .replaceFirst("^rows", "row")
                .replaceFirst("^row that (break|repeat)", "row that $1s")
                .replaceFirst("^(row that repeats) their", "$1 its")
            : check.meaning();
    return new History.Move(
        value,
        "found "
            + number(measured)
            + " "
            + meaning
            + (check.share() ? " (" + Words.percent(value) + ")" : ""));
  }

  private Finding judge(Candidate candidate, Check check, History.Move found) {
    double value = found.amount();
    String detail = found.detail();
    if (check.limit() > 0) {
      detail +=
          ", and the limit is "
              + (check.share() ? Words.percent(check.limit()) : number(check.limit()));
    }
    CheckResult result =
        Finding.result(
            candidate,
            check.name(),
            check.severity(),
            value,
            check.limit(),
            detail,
            clock.instant());
    return new Finding(
        result, result.blocks() ? loadedIntervals(candidate.run()) : Set.of(), List.of());
  }

  private Set<Instant> loadedIntervals(Run run) {
    Set<Instant> loaded = new HashSet<>();
    ledger.files().in(run.pipeline(), run.window()).stream()
        .filter(RawFile::isStored)
        .forEach(file -> loaded.add(file.slice().interval()));
    return loaded.isEmpty() ? Set.of(run.window().from()) : loaded;
  }

  private static String number(double value) {
    return value == Math.rint(value)
        ? Words.number((long) value)
        : String.format(Locale.ROOT, "%,.3f", value);
  }
}
