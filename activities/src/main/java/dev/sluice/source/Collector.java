package dev.sluice.source;

import dev.sluice.ledger.IntervalState;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Source;
import dev.sluice.support.Disk;
import dev.sluice.support.Scratch;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lands a stream in raw, in micro-batches, over as many connections as that takes. */
public final class Collector {
  private static final Logger LOG = LoggerFactory.getLogger(Collector.class);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(1);

  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmssSSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final RawArchive raw;
  private final Places places;
  private final Scratch scratch;
  private final Pipeline pipeline;
  private final Source.Stream source;
  private final StreamState state;
  private @Nullable MicroBatch batch;
  private String storedCursor = "";

  public Collector(RawArchive raw, Places places, Scratch scratch, Pipeline pipeline) {
    this.raw = raw;
    this.places = places;
    this.scratch = scratch;
    this.pipeline = pipeline;
    this.state = StreamState.of(raw.ledger(), pipeline);
    this.source = state.source();
  }

  /** Ends only by an interrupt, after landing what it has, or by an error that will not pass. */
  public void run(Duration firstPause) {
    Duration pause = firstPause;
    while (true) {
      Optional<Instant> landed = state.landedAt();
      SluiceException error;
      try (EventStream stream = connect()) {
        stream.lost().filter(state::isNews).ifPresent(this::recordGap);
        error = drain(stream);
      } catch (IOException e) {
        error = SluiceException.retryable(Words.reason(e)).causedBy(e);
      } catch (SluiceException e) {
        error = e;
      }
      batch = null; // One that is left was not written whole. Its events will come again.
      Threads.checkInterrupt();
      error = error.at(Places.label(pipeline, source));
      state.noteTrouble(error.getMessage());
      if (error.kind() != SluiceException.Kind.TRANSIENT) {
        throw error;
      }
      LOG.info("Connecting again. {}", error.getMessage());
      pause =
          state.landedAt().equals(landed)
              ? Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE))
              : firstPause;
      Threads.sleep(Collections.max(List.of(pause, error.retryAfter())));
    }
  }

  private EventStream connect() throws IOException {
    Instant now = raw.clock().instant();
    String cursor = state.cursor();
    storedCursor = cursor;
    // A stream at a new address goes on from when the old one was last heard.
    Optional<Instant> began = state.landedAt().or(() -> state.begin(now));

    if (source instanceof Source.Sse sse) {
      Instant highest = cursor.isEmpty() ? null : Instant.parse(cursor);
      Instant from =
          highest != null ? highest : sse.since() != null ? sse.since() : began.orElse(null);
      return new SseStream(places.openHttp(pipeline, source), sse, from, highest, raw.clock());
    }
    return new KafkaStream(
        places.kafkaSettings(pipeline, source),
        (Source.Kafka) source,
        cursor,
        state.movedAt().orElse(now),
        raw.clock());
  }

  /** Returns why the connection ended. */
  private SluiceException drain(EventStream stream) throws IOException {
    while (true) {
      List<EventStream.Event> events;
      try {
        Threads.checkInterrupt();
        events = stream.poll();
      } catch (IOException e) {
        land(stream);
        return SluiceException.retryable(Words.reason(e)).causedBy(e);
      } catch (CancellationException e) {
        boolean unused = Thread.interrupted(); // Or the files below could not be written.
        land(stream);
        throw e;
      }
      Instant now = raw.clock().instant();
      for (EventStream.Event event : events) {

        batch = batch != null ? batch : new MicroBatch(scratch.newFile(), now);
        batch.add(event, event.live() ? now : null);
      }
      if (batch != null && batch.isDue(source.batching(), now)) {
        land(stream);
      } else if (batch == null && !stream.cursor().equals(storedCursor)) {
        // The stream has passed something that is no event, such as the end of a transaction.
        // A cursor left before it would look like a loss once the source has dropped it.
        moveCursor(stream, now);
      }
    }
  }

  /** The cursor moves last. A crash before that repeats events, which silver removes. */
  private void land(EventStream stream) throws IOException {
    if (batch == null) {
      return;
    }
    Path file = batch.close();
    batch = null;
    Instant now = raw.clock().instant();
    Instant interval = pipeline.cadence().floor(now);
    try {
      LocalCopy copy = LocalCopy.of(file);
      String name = stamp(now) + "-" + copy.md5().substring(0, 6) + ".sse.gz";
      raw.keep(pipeline.name(), source, interval, name, copy, Places.id(pipeline, source), null);
    } finally {
      Disk.discard(file);
    }
    // The events of an outage arrive late, in this interval. Those in between lack nothing.
    state
        .landedAt()
        .filter(last -> last.isBefore(interval))
        .ifPresent(last -> markEmpty(new Window(last, interval), IntervalState.DONE));
    moveCursor(stream, now);
    state.noteLanded(now);
  }

  private void moveCursor(EventStream stream, Instant now) {
    storedCursor = stream.cursor();
    state.moveCursor(storedCursor);
    state.noteMoved(now);
  }

  /** Returns the start of a name that sorts by arrival. */
  static String stamp(Instant time) {
    return STAMP.format(time);
  }

  private void recordGap(Window lost) {
    markEmpty(lost, IntervalState.ABSENT);
    state.noteLost(lost);
  }

  private void markEmpty(Window window, IntervalState outcome) {
    // The present interval is left out: it is about to get a batch.
    Instant present = pipeline.cadence().floor(raw.clock().instant());
    raw.ledger()
        .intervals()
        .fill(
            pipeline.name(),
            pipeline.cadence().intervals(window).map(Window::from).filter(present::isAfter),
            outcome);
  }
}
