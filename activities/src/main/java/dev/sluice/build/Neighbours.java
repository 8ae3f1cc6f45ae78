package dev.sluice.build;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sluice.ledger.Landings;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Slice;
import dev.sluice.pipeline.KeyScope;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.plan.BuildPlan;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.Provenance;
import dev.sluice.plan.Staleness;
import dev.sluice.quality.Candidate;
import dev.sluice.quality.Verdicts;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Window;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The other intervals of a table that carries records. The first copy of a key in the feed is the
 * one published, so new records can push out a later interval's, and a correction can let a
 * duplicate in. Such intervals are rebuilt along with the run's own.
 */
record Neighbours(Warehouse warehouse, Ledger ledger, Pipelines pipelines) {
  /**
   * Returns a select of the published rows of other intervals that could share a key with the
   * build's, which lie in {@code time}.
   */
  Optional<Query> held(Build build, List<Column> columns, List<Window> time) {
    Model model = build.model();
    if (!model.dedupes()) {
      return Optional.empty();
    }
    List<Window> around = model.dedupeScope().around(time, model.zone());
    boolean alone =
        model.dedupeScope() != KeyScope.TABLE
            && !model.isByEventTime()
            && around.stream()
                .flatMap(window -> ledger.slices().in(build.table(), window).values().stream())
                .allMatch(slice -> isOwn(build, slice.span()));
    return alone
        ? Optional.empty()
        : build.staying(
            warehouse.dialect(),
            columns,
            around,
            Query.of(warehouse.dialect().within(Lineage.INTERVAL, build.plan().spans())));
  }

  /** Returns the intervals in which the staged records can change what is a duplicate. */
  List<Window> rivals(Build build, Candidate candidate, List<Column> columns, List<Window> time) {
    Optional<Query> held = held(build, columns, time);
    if (held.isEmpty()) {
      return List.of();
    }
    Model model = build.model();
    Dialect dialect = warehouse.dialect();
    List<Window> around = model.dedupeScope().around(time, model.zone());
    Query valid = new Verdicts(candidate, dialect, Optional.empty()).valid();
    List<Instant> rivals = new ArrayList<>();
    // In a feed that is loaded in order there is no later interval, and nothing need be read.
    if (ledger
        .slices()
        .anyAfter(build.table(), build.spans().get(0).from(), build.plan().spans())) {
      beaten(model, valid, held.get(), "held").forEach(rivals::add);
    }
    if (build.spans().stream()
        .anyMatch(span -> !ledger.slices().in(build.table(), span).isEmpty())) {
      ledger.slices().yielded(build.table()).forEach(slice -> rivals.add(slice.span().from()));
      if (givesUpAKey(build, valid, columns, time)) {
        rivals.addAll(withDuplicates(build, around));
      }
    }
    return rivals.stream().map(build.pipeline().cadence()::intervalAt).toList();
  }

  /**
   * Returns the intervals of {@code side} in which a published row has a key that an earlier staged
   * record has too.
   */
  private Stream<Instant> beaten(Model model, Query valid, Query held, String side) {
    return warehouse
        .read(
            Query.format(
                "select distinct %s.interval_start from (%s) held join (%s) fresh on %s where"
                    + " held.interval_start > fresh.interval_start",
                side, held, valid, sameKey(model)))
        .stream()
        .map(row -> row.time(0));
  }

  private boolean givesUpAKey(Build build, Query valid, List<Column> columns, List<Window> time) {
    Dialect dialect = warehouse.dialect();
    Query own =
        build
            .staying(
                dialect,
                columns,
                time,
                Query.of("not " + dialect.within(Lineage.INTERVAL, build.plan().spans())))
            .orElseThrow();
    String hasKey =
        requireNonNull(build.model().records()).dedupeBy().stream()
            .map(column -> "held." + dialect.quote(column) + " is not null")
            .collect(joining(" and "));
    return warehouse
            .read(
                Query.format(
                    "select count(*) - count(case when fresh.interval_start <= held.interval_start"
                        + " then 1 end) from (%s) held left join (%s) fresh on %s where %s",
                    own, firstCopies(build.model(), valid), sameKey(build.model()), hasKey))
            .get(0)
            .count(0)
        > 0;
  }

  private Query firstCopies(Model model, Query valid) {
    List<String> terms =
        model
            .dedupeScope()
            .terms(warehouse.dialect(), "fresh", requireNonNull(model.records()).dedupeBy(), model);
    return Query.format(
        "select * from (%s) fresh where true qualify row_number() over (partition by %s order by"
            + " interval_start) = 1",
        valid, String.join(", ", terms));
  }

  private List<Instant> withDuplicates(Build build, List<Window> around) {
    String pipeline = build.pipeline().name();
    if (!build.model().isByEventTime() || around.contains(Window.ALWAYS)) {
      return around.stream()
          .flatMap(
              window -> ledger.accounts().withDuplicates(pipeline, build.table(), window).stream())
          .toList();
    }
    Set<Instant> near =
        ledger.landings().into(build.table(), around).stream()
            .map(Landings.Landing::slice)
            .collect(Collectors.toSet());
    return ledger.accounts().withDuplicates(pipeline, build.table(), Window.ALWAYS).stream()
        .filter(near::contains)
        .toList();
  }

  /**
   * Returns the other slices in the windows that have passed the gate with just the inputs that
   * they have now. Any other is left to its own run, so that it neither slips through with this one
   * nor blocks it.
   */
  List<Slice> rebuildable(Build build, List<Window> windows) {
    Staleness staleness = new Staleness(ledger, pipelines, build.pipeline(), Set.of());
    Provenance provenance = new Provenance(ledger, pipelines, build.pipeline());
    List<Slice> slices = new ArrayList<>();
    for (Window window : Window.join(windows)) {
      List<Slice> others =
          ledger.slices().in(build.table(), window).values().stream()
              .filter(slice -> !isOwn(build, slice.span()))
              .toList();
      Map<Instant, Slice> wanted =
          others.isEmpty()
              ? Map.of()
              : provenance.wanted(build.model(), window, build.run().id(), Instant.now());
      for (Slice other : others) {
        Slice now = wanted.get(other.span().from());
        if (now != null
            && staleness
                .reasons(build.model(), other.in(Slice.State.PUBLISHED), now.recipe())
                .isEmpty()) {
          slices.add(now);
        }
      }
    }
    return slices;
  }

  /**
   * A later interval that could not be rebuilt keeps its keys for now. The slices that lose one to
   * it stay stale until it is rebuilt.
   */
  Build markYielded(Build build, Candidate candidate, Query held) {
    if (!ledger
        .slices()
        .anyAfter(build.table(), build.spans().get(0).from(), build.plan().spans())) {
      return build;
    }
    Set<Instant> yielded =
        beaten(
                build.model(),
                new Verdicts(candidate, warehouse.dialect(), Optional.empty()).valid(),
                held,
                "fresh")
            .collect(Collectors.toSet());
    BuildPlan plan = build.plan();
    return build.with(
        new BuildPlan(
            plan.slices().stream()
                .map(
                    slice ->
                        yielded.contains(slice.span().from())
                            ? slice.in(Slice.State.YIELDED)
                            : slice)
                .toList(),
            plan.removed(),
            plan.mode(),
            plan.mayLoseColumns()));
  }

  private String sameKey(Model model) {
    return model
        .dedupeScope()
        .sameKey(
            warehouse.dialect(),
            "held",
            "fresh",
            requireNonNull(model.records()).dedupeBy(),
            model);
  }

  private static boolean isOwn(Build build, Window span) {
    return build.plan().spans().stream().anyMatch(span::overlaps);
  }
}
