package dev.sluice.source;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RawFile;
import dev.sluice.ledger.RunRow;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Hashes;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Downloaded;
import dev.sluice.workflow.Outcome;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings a window's files into raw, and records why any is not there. */
public final class Downloader {
  private static final Logger LOG = LoggerFactory.getLogger(Downloader.class);
  private static final int FAILURES_SHOWN = 5;
  private static final int RUNS_LOOKED_AT = 100;

  private final RawArchive raw;
  private final Places places;
  private final Puller puller;
  private final Scratch scratch;
  private final int parallel;
  private final Semaphore liveTransfers;
  private final Semaphore backfillTransfers;
  private final Cache<String, Listing> listings =
      CacheBuilder.newBuilder().maximumSize(100).build();

  /** {@code parallel} bounds the transfers of this process's backfills, and of its live runs. */
  public Downloader(RawArchive raw, Places places, Puller puller, Scratch scratch, int parallel) {
    this.puller = puller;
    this.raw = raw;
    this.places = places;
    this.scratch = scratch;
    this.parallel = parallel;
    this.liveTransfers = new Semaphore(parallel, true);
    this.backfillTransfers = new Semaphore(parallel, true);
  }

  /**
   * Fetches what raw lacks. A repeated call fetches only what the last one could not.
   *
   * @param lastAttempt whether to give up on a file that another attempt might fetch
   * @throws SluiceException that is retryable, unless this is the last attempt
   */
  public Downloaded download(Run run, Pipeline pipeline, boolean lastAttempt) {
    Ledger ledger = raw.ledger();
    List<FileFetch.Result> results = new ArrayList<>();
    if (!run.work().keepsToRaw()) {
      List<RawFile> known = ledger.files().in(pipeline.name(), run.window());
      pipeline
          .enabledSources()
          .forEach(source -> results.addAll(fetch(run, pipeline, source, known)));
    }
    ledger
        .files()
        .recordMissing(
            pipeline.name(),
            results.stream().flatMap(result -> Stream.ofNullable(result.missing())).toList());

    List<SluiceException> errors =
        results.stream().flatMap(result -> Stream.ofNullable(result.error())).toList();
    List<String> reasons = errors.stream().map(SluiceException::getMessage).distinct().toList();
    String failure =
        "Cannot download "
            + Words.count(errors.size(), "file")
            + ":\n  "
            + Words.some(reasons, FAILURES_SHOWN, "\n  ");
    if (!lastAttempt
        && errors.stream().anyMatch(error -> error.kind() == SluiceException.Kind.TRANSIENT)) {
      throw SluiceException.retryable(
          failure,
          errors.stream()
              .map(SluiceException::retryAfter)
              .max(Comparator.naturalOrder())
              .orElseThrow());
    }
    List<Instant> loaded =
        needsNoFiles(pipeline)
            ? pipeline.cadence().intervals(run.window()).map(Window::from).toList()
            : ledger.files().in(pipeline.name(), run.window()).stream()
                .filter(RawFile::isStored)
                .map(file -> file.delivery().interval())
                .toList();
    ledger.intervals().load(pipeline.name(), Set.copyOf(loaded), run.id(), run.vars());
    return new Downloaded(
        loaded.size(),
        ledger.runs().find(run.id()).orElseThrow().downloadedFiles() > 0,
        errors.isEmpty() ? null : failure);
  }

  /** Such a pipeline has something to build in every interval. */
  public static boolean needsNoFiles(Pipeline pipeline) {
    return pipeline.sources().values().stream().allMatch(Source.Reference.class::isInstance);
  }

  private List<FileFetch.Result> fetch(
      Run run, Pipeline pipeline, Source.Files source, List<RawFile> known) {
    Map<Instant, RawFile> byInterval = new HashMap<>();
    known.stream()
        .filter(file -> file.delivery().source().equals(source.name()))
        .forEach(
            file ->
                byInterval.merge(
                    file.delivery().interval(),
                    file,
                    (one, other) -> one.isStored() ? one : other));
    Predicate<RawFile> sameOrigin = Places.isSameOrigin(pipeline, source);
    Predicate<RawFile> blocked = wasBlocked(run);
    List<Window> wanted =
        pipeline
            .cadence()
            .intervals(run.window())
            .filter(
                interval ->
                    source.wants(interval.from())
                        && (isWanted(run, byInterval.get(interval.from()), sameOrigin, blocked)
                            || isPulledAgain(
                                run, pipeline, source, byInterval.get(interval.from()))))
            .toList();
    if (wanted.isEmpty()) {
      return List.of();
    }
    SourceLocation place = source.pull() == null ? places.open(pipeline, source) : null;
    FileFetch fetch =
        new FileFetch(
            raw,
            run,
            pipeline,
            source,
            place == null
                ? new FileFetch.Pulled(puller, run, pipeline, source, raw.clock())
                : new FileFetch.Stored(place, source.names()),
            Places.origin(pipeline, source),
            source.listings().stream()
                .map(path -> listing(requireNonNull(place), source, path))
                .toList());
    List<FileFetch.Result> results = fetchAll(fetch, wanted);

    // A second look at a file that raw holds is a courtesy, so its failure is not the run's.
    List<FileFetch.Result> counted = new ArrayList<>();
    for (int i = 0; i < wanted.size(); i++) {
      RawFile held = byInterval.get(wanted.get(i).from());
      if (held == null
          || !raw.holds(held)
          || redoesDownload(run)
          || isPulledAgain(run, pipeline, source, held)) {
        counted.add(results.get(i));
      } else if (results.get(i).error() != null) {
        LOG.info("Keeping {} as it is in raw", held.name(), results.get(i).error());
      }
    }
    return counted;
  }

  private List<FileFetch.Result> fetchAll(FileFetch fetch, List<Window> intervals) {
    Listing.Answer listed;
    try {
      listed = fetch.lookUp(intervals);
    } catch (SluiceException e) {
      return intervals.stream().map(interval -> fetch.failed(interval, e)).toList();
    }
    Semaphore transfers = fetch.run().request().batch().live() ? liveTransfers : backfillTransfers;
    ExecutorService pool = Executors.newFixedThreadPool(parallel, Threads.named("download"));
    try {
      return Threads.all(
          pool,
          intervals.stream()
              .<Callable<FileFetch.Result>>map(
                  interval ->
                      () -> {
                        transfers.acquire();
                        try {
                          return fetch.fetch(interval, listed, scratch);
                        } finally {
                          transfers.release();
                        }
                      })
              .toList());
    } finally {
      pool.shutdownNow();
    }
  }

  /**
   * A check on a table cannot tell which file is at fault, so the source may have mended any file
   * of a run that it blocked.
   */
  private Predicate<RawFile> wasBlocked(Run run) {
    Supplier<List<RunRow>> earlier =
        Suppliers.memoize(
            () -> raw.ledger().runs().latest(run.pipeline(), run.window(), RUNS_LOOKED_AT));
    return file ->
        earlier.get().stream()
            .filter(other -> other.window().contains(file.delivery().interval()))
            .flatMap(other -> Stream.ofNullable(other.end()))
            .findFirst()
            .filter(end -> end.outcome() == Outcome.BLOCKED)
            .isPresent();
  }

  private boolean isWanted(
      Run run, @Nullable RawFile file, Predicate<RawFile> sameOrigin, Predicate<RawFile> blocked) {
    if (file == null) {
      return true;
    }
    Work work = run.work();
    boolean seenInThisBatch = !file.checkedAt().isBefore(run.request().batch().startedAt());
    boolean rebuilding = work.rerun() || work.retry() != null;
    return switch (file.state()) {
      case WAITING, FAILED -> true;
      case ABSENT ->
          !seenInThisBatch
              && (work.rechecks(file.delivery().interval())
                  || (!rebuilding && !sameOrigin.test(file)));
      case STORED ->
          !raw.holds(file)
              || (!file.origin().equals(RawFile.IMPORTED)
                  && (redoesDownload(run)
                      ? !seenInThisBatch
                      : !rebuilding && (file.suspect() || blocked.test(file))));
    };
  }

  /** Unlike a file, what an extension gives can change with no sign of it. */
  private boolean isPulledAgain(Run run, Pipeline pipeline, Source source, @Nullable RawFile file) {
    return source.pull() != null
        && file != null
        && !run.work().rerun()
        && (new LookBack(pipeline, raw.clock().instant()).isDue(file)
            || (run.work().recheck()
                && file.checkedAt().isBefore(run.request().batch().startedAt())));
  }

  private static boolean redoesDownload(Run run) {
    Work.Retry retry = run.work().retry();
    return retry != null && Task.DOWNLOAD.equals(retry.task());
  }

  /** Runs share one object for a listing, so that only one of them reads it. */
  private Listing listing(SourceLocation ofFiles, Source.Files source, String listing) {
    boolean elsewhere = Source.Files.isElsewhere(listing);
    String folder = FileNames.folderOf(listing);
    SourceLocation place =
        !elsewhere || Places.label(folder).equals(ofFiles.label())
            ? ofFiles
            : places.openPublic(folder);
    String path = elsewhere ? listing.substring(folder.length() + 1) : listing;
    return listings
        .asMap()
        .computeIfAbsent(
            Hashes.of(place.label(path), source.names(), source.location().headers(), elsewhere),
            key ->
                new Listing(
                    raw.ledger().listings(), raw.clock(), place, path, source.names(), elsewhere));
  }
}
