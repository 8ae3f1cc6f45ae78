package dev.sluice.quality;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.Ledger;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.source.RawArchive;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Change;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;

/** Checks a staged table, and publishes it only if it passes. */
public final class Gate {
  private final Warehouse warehouse;
  private final Ledger ledger;
  private final Screener screener;
  private final AccountChecks accountChecks;
  private final TableChecks tableChecks;
  private final Quarantine quarantine;

  /** How many rows went into a table, and to which time. */
  public record Published(long rows, List<Window> written) {}

  public Gate(Warehouse warehouse, RawArchive raw, Scratch scratch) {
    this.warehouse = warehouse;
    this.ledger = raw.ledger();
    this.screener = new Screener(warehouse, ledger);
    this.accountChecks = new AccountChecks(warehouse, ledger, raw.clock());
    this.tableChecks = new TableChecks(warehouse, ledger, raw.clock());
    this.quarantine = new Quarantine(warehouse, raw, scratch);
  }

  /**
   * Returns nothing if the table must be staged again.
   *
   * @param awaitNeighbours is called before blocking, and tells whether it had to wait for other
   *     runs
   * @throws SluiceException of kind {@code BLOCKED}, with the evidence recorded
   */
  public Optional<Published> pass(Candidate candidate, BooleanSupplier awaitNeighbours) {
    Optional<List<Column>> columns = warehouse.columns(candidate.rows());
    if (columns.isEmpty()) {
      return Optional.empty();
    }
    Optional<Screening> screening = screen(candidate, columns.get());
    Input.Staged rows = screening.map(Screening::kept).orElse(candidate.rows());
    TableChecks.Report report = tableChecks.run(candidate, rows);
    List<Finding> findings = new ArrayList<>();
    screening.ifPresent(
        screened -> findings.addAll(accountChecks.run(candidate, screened, report.rows())));
    findings.addAll(report.findings());

    // A check that compares with a parent can fail only because another run has moved that on.
    if (findings.stream().anyMatch(finding -> finding.result().blocks())
        && (awaitNeighbours.getAsBoolean() || inputsChanged(candidate))) {
      return Optional.empty();
    }
    List<CheckResult> results =
        findings.stream().map(finding -> decide(candidate, finding)).toList();
    ledger.checks().record(candidate.run().id(), results, report.profiles());
    screening.ifPresent(screened -> quarantine.replace(candidate, screened));
    if (results.stream().anyMatch(CheckResult::blocks)) {
      throw blocked(candidate, results.stream().filter(CheckResult::blocks).toList());
    }

    Change change = change(candidate, rows, screening);
    if (!warehouse.publish(candidate.model().spec(), rows, change)) {
      return Optional.empty();
    }
    screening.ifPresent(
        screened ->
            ledger
                .accounts()
                .put(
                    candidate.run().pipeline(),
                    candidate.table(),
                    screened.accounts(),
                    candidate.staged().ticket()));
    return Optional.of(
        new Published(
            report.rows(),
            change instanceof Change.Replace replace ? replace.windows() : candidate.spans()));
  }

  private Optional<Screening> screen(Candidate candidate, List<Column> columns) {
    if (candidate.model().records() == null) {
      return Optional.empty();
    }
    Lineage.requireIn(columns);
    if (candidate.model().isByEventTime()
        && !columns.contains(
            new Column(
                requireNonNull(candidate.model().spec().timeColumn()), Column.Type.TIMESTAMP))) {
      throw SluiceException.invalid("It carries records, so its time_column must be a timestamp.");
    }
    return Optional.of(screener.screen(candidate));
  }

  private boolean inputsChanged(Candidate candidate) {
    return candidate.staged().versions().entrySet().stream()
        .anyMatch(
            read ->
                warehouse.changedSince(
                    TableName.parse(read.getKey()), read.getValue(), candidate.window()));
  }

  /** Lets a failure through if this run overrides it, or an earlier one did for the same files. */
  private CheckResult decide(Candidate candidate, Finding finding) {
    CheckResult result = finding.result();
    if (!result.blocks() || Check.FIRM.contains(result.check())) {
      return result;
    }
    String pipeline = candidate.run().pipeline();
    candidate
        .override(result.check())
        .ifPresent(
            reason ->
                ledger
                    .checks()
                    .accept(pipeline, result.check(), shown(candidate, finding), reason));
    Map<Instant, String> accepted =
        ledger
            .checks()
            .acceptances(
                pipeline, result.check(), candidate.window().span(candidate.run().window()));
    if (accepted.keySet().containsAll(finding.intervals())) {
      return result.accepted(
          finding.intervals().stream()
              .sorted()
              .map(accepted::get)
              .distinct()
              .collect(joining("; ")));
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
        .filter(file -> file.suspect() && finding.files().contains(file.slice()))
        .map(file -> file.slice().interval())
        .collect(Collectors.toSet());
  }

  private Change change(Candidate candidate, Input.Staged rows, Optional<Screening> screening) {
    Model model = candidate.model();
    long version = requireNonNull(candidate.staged().versions().get(candidate.table()));
    Window window = candidate.window();
    if (model.isByEventTime()) {
      List<Window> hours = ledger.eventHours().of(model.name(), window, Grain.HOUR);
      return new Change.Replace(
          hours,
          Map.of(),
          Window.span(hours),
          version,
          new Change.Replace.Delivered(Lineage.INTERVAL, window));
    }
    return switch (model.materialization()) {
      case MERGE -> new Change.Merge(model.key(), model.newestBy());
      case PARTITIONS -> {
        List<Window> days = days(rows, requireNonNull(model.spec().timeColumn()));
        yield new Change.Replace(
            days, Map.of(), days.stream().reduce(Window::span).orElse(window), version);
      }
      // Whether a record is a duplicate depends on its whole day, so all of that is guarded.
      case WINDOW, TABLE, VIEW ->
          new Change.Replace(
              screening.map(Screening::windows).orElse(candidate.spans()),
              Map.of(),
              model.dedupes() ? Grain.DAY.widen(window) : window,
              version);
    };
  }

  private List<Window> days(Input.Staged rows, String timeColumn) {
    Dialect dialect = warehouse.dialect();
    String sql =
        "select distinct cast(%1$s as date) from %2$s where %1$s is not null"
            .formatted(dialect.quote(timeColumn), dialect.relation(rows));
    return Window.join(
        warehouse.read(Query.of(sql, rows)).stream()
            .map(row -> Window.of(row.time(0), Duration.ofDays(1)))
            .toList());
  }

  private static SluiceException blocked(Candidate candidate, List<CheckResult> failures) {
    String pipeline = candidate.run().pipeline();
    StringBuilder message =
        new StringBuilder(
            "The gate blocked " + candidate.table() + ", so readers still see it as it was.");
    failures.forEach(
        failure ->
            message
                .append("\n  Check ")
                .append(failure.check())
                .append(": ")
                .append(failure.detail())
                .append('.'));
    if (failures.stream().anyMatch(failure -> failure.check().equals(Check.BAD_ROWS))) {
      message.append("\n  See the records:     sluice sql \"select * from audit.quarantine\"");
      message.append("\n  Fetch a mended file: sluice retry " + pipeline + " --task download");
      message.append("\n  Load a mended file:  sluice import " + pipeline + " FILE");
    } else {
      message.append("\n  Once it is mended:   sluice retry " + pipeline);
    }
    if (failures.stream().noneMatch(failure -> Check.FIRM.contains(failure.check()))) {
      String accept =
          failures.stream().map(failure -> " --accept " + failure.check()).collect(joining());
      message.append(
          "\n  Publish it anyway:   sluice retry " + pipeline + accept + " --reason \"...\"");
    }
    return SluiceException.blocked(message.toString());
  }
}
