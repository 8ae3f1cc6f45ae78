package dev.sluice.build;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Slice;
import dev.sluice.pipeline.Grain;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.BuildPlan;
import dev.sluice.plan.Pipelines;
import dev.sluice.plan.Provenance;
import dev.sluice.plan.Staleness;
import dev.sluice.source.RawArchive;
import dev.sluice.source.RecordLoader;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.TableInfo;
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
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Proves that a pipeline's tables are what their SQL gives. Each table is computed afresh in a
 * stage, the first from raw and the others from their published parents, and compared with what is
 * published. If all agree, they equal a rebuild from raw.
 */
public final class Verifier {
  /** So much of a table is staged at a time, which bounds the disk that it takes. */
  private static final Duration CHUNK = Duration.ofDays(7);

  /**
   * What was found of one table.
   *
   * @param problem why its rows could not be compared at all
   * @param volatileColumns those that differ between two builds, such as the time of loading, and
   *     so were left out
   * @param withoutRaw how many intervals were left out because their files are no longer in raw
   */
  public record Result(
      TableName table,
      long rows,
      List<RowComparison.Difference> differences,
      @Nullable String problem,
      Set<String> volatileColumns,
      int withoutRaw) {
    public boolean isEqual() {
      return problem == null && differences.isEmpty();
    }
  }

  private final Warehouse warehouse;
  private final RawArchive raw;
  private final Ledger ledger;
  private final Pipelines pipelines;
  private final Stager stager;

  public Verifier(Warehouse warehouse, RawArchive raw, Pipelines pipelines, Scratch scratch) {
    this.warehouse = warehouse;
    this.raw = raw;
    this.ledger = raw.ledger();
    this.pipelines = pipelines;
    this.stager = new Stager(warehouse, raw, pipelines, scratch);
  }

  /**
   * Returns a result for each table and view, parents first. Nothing is published, and the ledger
   * is not written to.
   */
  public List<Result> verify(Pipeline pipeline, Window range) {
    return pipeline.models().values().stream()
        .map(model -> verify(pipeline, model, Grain.DAY.widen(range, model.zone())))
        .toList();
  }

  private Result verify(Pipeline pipeline, Model model, Window range) {
    Optional<TableInfo> published = warehouse.describe(model.name());
    if (published.isEmpty()) {
      return new Result(model.name(), 0, List.of(), "it has not been published", Set.of(), 0);
    }
    if (model.isView()
        && published.get().view()
        && new Staleness(ledger, pipelines, pipeline, Set.of()).isFresh(model)) {
      return new Result(model.name(), 0, List.of(), null, Set.of(), 0); // It is its query.
    }
    try {
      return compare(pipeline, model, published.get(), range);
    } catch (SluiceException e) {
      if (e.kind() == SluiceException.Kind.TRANSIENT) {
        throw e;
      }
      return new Result(
          model.name(), 0, List.of(), e.getMessage().lines().findFirst().orElse(""), Set.of(), 0);
    }
  }

  private Result compare(Pipeline pipeline, Model model, TableInfo published, Window range) {
    Materializer kind = Materializer.of(model, warehouse, ledger, pipelines, stager);
    Provenance provenance = new Provenance(ledger, pipelines, pipeline);
    Optional<String> sliceColumn = kind.sliceColumn(model);
    String time = model.isView() ? null : sliceColumn.orElse(model.spec().timeColumn());
    List<Window> chunks =
        sliceColumn.isPresent() ? provenance.chunks(model, range, CHUNK) : List.of(Window.ALWAYS);
    RowComparison comparison = new RowComparison(warehouse, time, model.zone());
    int withoutRaw = 0;
    for (int i = 0; i < chunks.size(); i++) {
      Window chunk = chunks.get(i);
      Map<Boolean, List<Slice>> byRaw =
          provenance.wanted(model, chunk, "", Instant.EPOCH).values().stream()
              .collect(Collectors.partitioningBy(slice -> hasRaw(pipeline, model, slice.span())));
      List<Window> skipped =
          Window.join(requireNonNull(byRaw.get(false)).stream().map(Slice::span).toList());
      withoutRaw += requireNonNull(byRaw.get(false)).size();
      BuildPlan plan =
          new BuildPlan(requireNonNull(byRaw.get(true)), List.of(), BuildPlan.Mode.SLICES, true);
      // The outer chunks also take in any rows that lie where the table should have none.
      Window compared =
          sliceColumn.isEmpty()
              ? range
              : new Window(
                  i == 0 ? earlier(range.from(), chunk.from()) : chunk.from(),
                  i == chunks.size() - 1 ? later(range.to(), chunk.to()) : chunk.to());

      List<String> owners = new ArrayList<>();
      Supplier<Input.Staged> expected =
          () -> {
            owners.add(Hashes.randomId());
            Build build =
                new Build(
                    Build.apart(owners.get(owners.size() - 1), pipeline, chunk),
                    pipeline,
                    model,
                    plan,
                    Optional.of(published));
            return kind.fromScratch(build, kind.stage(build));
          };
      try {
        Input.Staged rows = expected.get();
        if (!Set.copyOf(stager.columns(rows)).equals(Set.copyOf(published.columns()))) {
          return new Result(
              model.name(), 0, List.of(), "its SQL gives other columns than it has", Set.of(), 0);
        }
        Input actual =
            published.view()
                ? warehouse.stage(owners.get(0), stager.all(Input.Published.whole(model.name())))
                : model.published(
                    List.of(model.isByEventTime() || time == null ? Window.ALWAYS : compared));
        Dialect dialect = warehouse.dialect();
        comparison.compare(
            rows,
            expected,
            actual,
            published.columns(),
            time == null
                ? "true"
                : dialect.within(time, List.of(compared), model.zone())
                    + " and not "
                    + dialect.within(time, skipped, model.zone()));
      } finally {
        owners.forEach(warehouse::discardAll);
      }
    }
    return new Result(
        model.name(),
        comparison.rows(),
        comparison.differences(),
        null,
        comparison.volatileColumns(),
        withoutRaw);
  }

  private boolean hasRaw(Pipeline pipeline, Model model, Window interval) {
    return pipeline.timedSources(model).stream()
        .flatMap(
            source ->
                new RecordLoader(raw).files(pipeline, pipeline.source(source), interval).stream())
        .allMatch(raw::holds);
  }

  private static Instant earlier(Instant one, Instant other) {
    return one.isBefore(other) ? one : other;
  }

  private static Instant later(Instant one, Instant other) {
    return one.isAfter(other) ? one : other;
  }
}
