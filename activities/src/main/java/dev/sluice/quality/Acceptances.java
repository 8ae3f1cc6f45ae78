package dev.sluice.quality;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.IntervalRow;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Slicing;
import dev.sluice.pipeline.Variant;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Lets a failed check through where a person has accepted it. An acceptance is for some intervals,
 * and holds until a file of theirs changes.
 */
record Acceptances(Warehouse warehouse, Ledger ledger, TableChecks tableChecks) {
  CheckResult decide(Submission submission, Finding finding) {
    Candidate candidate = submission.candidate();
    CheckResult result = finding.result();
    if (!result.blocks() || Check.FIRM.contains(result.check())) {
      return result;
    }
    String pipeline = candidate.run().pipeline();
    String check = candidate.pipeline().nameOfCheck(candidate.table(), result.check());
    candidate
        .override(result.check())
        .ifPresent(
            reason -> ledger.checks().accept(pipeline, check, shown(candidate, finding), reason));
    Map<Instant, String> accepted =
        ledger
            .checks()
            .acceptances(pipeline, check, candidate.window().span(candidate.run().window()));
    if (accepted.keySet().containsAll(finding.intervals())) {
      return result.accepted(
          finding.intervals().stream()
              .sorted()
              .map(accepted::get)
              .distinct()
              .collect(joining("; ")));
    }
    if (finding.files().isEmpty() && passesWithout(accepted.keySet(), submission, result.check())) {
      return result.accepted(accepted.values().stream().distinct().collect(joining("; ")));
    }
    ledger
        .files()
        .markSuspect(
            pipeline,
            finding.files().stream()
                .filter(file -> !accepted.containsKey(file.interval()))
                .toList());
    return result;
  }

  /** An override is for the files that a gate has named. Another bad file blocks again. */
  private Set<Instant> shown(Candidate candidate, Finding finding) {
    if (finding.files().isEmpty()) {
      return finding.intervals();
    }
    return ledger.files().in(candidate.run().pipeline(), candidate.window()).stream()
        .filter(file -> file.suspect() && finding.files().contains(file.delivery()))
        .map(file -> file.delivery().interval())
        .collect(Collectors.toSet());
  }

  /**
   * A build can take in slices that were accepted before. It is not blocked for those, if the check
   * holds for the rest.
   */
  private boolean passesWithout(Set<Instant> accepted, Submission submission, String check) {
    Candidate candidate = submission.candidate();
    String column = submission.sliceColumn();
    if (column == null || accepted.isEmpty()) {
      return false;
    }
    Pipeline pipeline = candidate.pipeline();
    Slicing slicing = candidate.model().slicing();
    Map<Boolean, List<Window>> byAcceptance =
        candidate.spans().stream()
            .flatMap(span -> slicing.spansIn(span, pipeline.cadence()))
            .collect(
                Collectors.partitioningBy(
                    slice ->
                        accepted.stream().anyMatch(slice::contains)
                            && ledger.intervals().in(pipeline.name(), slice).values().stream()
                                .filter(IntervalRow::isLoaded)
                                .allMatch(row -> accepted.contains(row.start()))));
    List<Window> rest = Window.join(requireNonNull(byAcceptance.get(false)));
    if (rest.isEmpty() || requireNonNull(byAcceptance.get(true)).isEmpty()) {
      return rest.isEmpty();
    }
    Dialect dialect = warehouse.dialect();
    Input.Staged others =
        warehouse.stage(
            candidate.owner(),
            Query.format(
                "select * from %s where %s",
                dialect.from(candidate.rows()),
                dialect.within(column, rest, candidate.model().zone())));
    Submission without =
        new Submission(
            new Candidate(
                candidate.run(),
                pipeline,
                candidate.model(),
                List.of(new Variant(pipeline, rest)),
                others),
            List.of(),
            Query.format("select * from %s", dialect.from(others)),
            time -> Optional.of(keptBeside(submission, time, column, rest)),
            submission.time());
    return tableChecks.run(without).findings().stream()
        .anyMatch(finding -> finding.result().check().equals(check) && !finding.result().blocks());
  }

  /** The accepted rows still hold their keys. */
  private Query keptBeside(
      Submission submission, List<Window> time, String column, List<Window> rest) {
    Query accepted =
        Query.format(
            "select * from (%s) where not %s",
            submission.added(),
            warehouse.dialect().within(column, rest, submission.candidate().model().zone()));
    return Query.unionAll(
        Stream.concat(Stream.of(accepted), submission.staying().apply(time).stream()).toList());
  }
}
