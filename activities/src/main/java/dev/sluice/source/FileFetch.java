package dev.sluice.source;

import dev.sluice.format.Packing;
import dev.sluice.format.Rows;
import dev.sluice.ledger.Delivery;
import dev.sluice.ledger.Listings;
import dev.sluice.ledger.RawFile;
import dev.sluice.pipeline.FileNames;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Fetches, verifies and stores one source's files for one run. */
record FileFetch(
    RawArchive raw,
    Run run,
    Pipeline pipeline,
    Source.Files source,
    Origin place,
    String origin,
    List<Listing> listings) {
  /** Where each interval's file comes from. */
  interface Origin {
    /** Returns nothing if the file is not there. */
    Optional<LocalCopy> fetch(Window interval, Path file) throws IOException;

    String label(Window interval);

    /** Tells whether asking for a file that is not there costs next to nothing. */
    boolean isLocal();
  }

  record Stored(SourceLocation place, FileNames names) implements Origin {
    @Override
    public Optional<LocalCopy> fetch(Window interval, Path file) throws IOException {
      return LocalCopy.fetch(place, names.of(interval.from()), file);
    }

    @Override
    public String label(Window interval) {
      return place.label(names.of(interval.from()));
    }

    @Override
    public boolean isLocal() {
      return place.remote().isLocal();
    }
  }

  /** An interval that has not ended would give only some of its rows, so it waits. */
  record Pulled(Puller puller, Run run, Pipeline pipeline, Source source, Clock clock)
      implements Origin {
    @Override
    public Optional<LocalCopy> fetch(Window interval, Path file) throws IOException {
      return clock.instant().isBefore(interval.to())
          ? Optional.empty()
          : puller.fetch(run, pipeline, source, interval, file);
    }

    @Override
    public String label(Window interval) {
      return "source '" + source.name() + "' for " + interval.label(pipeline.cadence().zone());
    }

    @Override
    public boolean isLocal() {
      return false;
    }
  }

  /** Both parts are absent when the file is stored. */
  record Result(@Nullable RawFile missing, @Nullable SluiceException error) {}

  Listing.Answer lookUp(List<Window> intervals) {
    List<String> names = intervals.stream().map(this::name).toList();
    return listings.stream()
        .map(listing -> listing.find(names, run.request().batch().startedAt()))
        .filter(Listing.Answer::exists)
        .findFirst()
        .orElse(Listing.Answer.NONE);
  }

  Result fetch(Window interval, Listing.Answer listed, Scratch scratch) {
    String name = name(interval);
    if (listed.denies(name) && !place.isLocal()) {
      return notThere(interval, listed.asOf());
    }

    Path file = scratch.newFile();
    try {
      Optional<LocalCopy> copy = place.fetch(interval, file);
      if (copy.isEmpty()) {
        return notThere(interval, raw.clock().instant());
      }
      verify(copy.get(), name, listed.entries().get(name), listed.listing());
      raw.keep(pipeline.name(), source, interval.from(), name, copy.get(), origin, run.id());
      return new Result(null, null);
    } catch (IOException e) {
      Threads.checkInterrupt();
      return failed(
          interval,
          SluiceException.retryable(Words.reason(e)).causedBy(e).at(place.label(interval)));
    } catch (SluiceException e) {
      return failed(interval, e.at(place.label(interval)));
    } finally {
      Disk.discard(file);
    }
  }

  Result failed(Window interval, SluiceException error) {
    return new Result(missing(interval, RawFile.State.FAILED), error);
  }

  private void verify(
      LocalCopy copy, String name, Listings.@Nullable Entry listed, @Nullable Listing listing)
      throws IOException {
    Optional<String> mismatch = Optional.ofNullable(listed).flatMap(copy::mismatch);
    // A broken file comes first: it says more, and it is no reason to read the listing again.
    Packing.verify(
        copy.file(),
        name,
        source.format() instanceof Rows
            ? Packing.Depth.START
            : listed == null || listed.md5() == null || mismatch.isPresent()
                ? Packing.Depth.ALL
                : Packing.Depth.BUT_FOR_A_ZIP);
    if (mismatch.isPresent() && listing != null) {
      mismatch =
          listing.findAfresh(name, run.request().batch().startedAt()).flatMap(copy::mismatch);
    }
    if (mismatch.isPresent()) {
      throw new IOException(mismatch.get() + ". If the file is right, load it with sluice import.");
    }
  }

  /** Only a look after the grace period can show that a file is absent for good. */
  private Result notThere(Window interval, Instant lookedAt) {
    boolean overdue = lookedAt.isAfter(interval.to().plus(pipeline.timing().grace()));
    return new Result(
        missing(interval, overdue ? RawFile.State.ABSENT : RawFile.State.WAITING), null);
  }

  private RawFile missing(Window interval, RawFile.State state) {
    return RawFile.missing(
        delivery(interval), name(interval), state, origin, raw.clock().instant());
  }

  private Delivery delivery(Window interval) {
    return new Delivery(source.name(), interval.from());
  }

  private String name(Window interval) {
    return FileNames.baseName(source.names().of(interval.from()));
  }
}
